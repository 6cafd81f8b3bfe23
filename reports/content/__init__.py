"""What a report says, from an analysis and its particulars.

A procedure names its module here as its `report`, and `assembly.Report` lists what that module
supplies. No such module imports another: what they share is in the modules beside them.
"""
