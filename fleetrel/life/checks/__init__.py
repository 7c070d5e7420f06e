"""Statistical tests on a sample: does its law fit, does a life not belong, do its groups differ?"""
