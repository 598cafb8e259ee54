"""Released interfaces that the project no longer uses itself.

Only the packages that hold the public names load this one, so that old imports and subclasses keep working.
"""
