"""`python -m stabcat`, the same as the `stabcat` command."""

from stabcat.cli.app import main

if __name__ == "__main__":
    main()
