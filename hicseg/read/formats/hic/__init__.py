"""Juicer's .hic files, versions 6 to 9, read by github.com/aidenlab/hic-format.

hictkpy takes several times as long to give a query's pixels in order as inflating them does.
"""
