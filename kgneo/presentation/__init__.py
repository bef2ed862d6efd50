"""Results as lines, files and pictures. Nothing here asks the graph or prints."""
