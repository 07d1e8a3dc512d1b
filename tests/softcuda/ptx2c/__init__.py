"""Translates a PTX module to C, with one function for each kernel, called once for each thread."""
