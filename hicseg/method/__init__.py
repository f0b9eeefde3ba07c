"""From a matrix to its scores and block means. Nothing here knows a file or a terminal."""
