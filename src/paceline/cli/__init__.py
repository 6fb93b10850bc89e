"""The command line: arguments in, a call, printing out."""
