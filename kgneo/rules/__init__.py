"""What a graph's names mean, as plain data: patterns, rule sets, and the file that holds one."""
