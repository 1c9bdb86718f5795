"""What every layer needs to run: compiling, workers, deadlines, notes and folders."""
