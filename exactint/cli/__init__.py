"""The command line: arguments and output, no mathematics."""
