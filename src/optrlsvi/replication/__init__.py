"""All that is about Zanette et al. (2020): its questions, their figures, and how the results are published.

The library imports nothing from here. docs/development.md says how to add a question.
"""
