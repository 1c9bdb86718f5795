"""The command line: arguments in, one public call, printing."""
