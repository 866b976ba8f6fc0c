"""The model's equations, from attachment 6 of CCSBT (2009).

That is the Report of the Operating Model and Management Procedure Technical Meeting.
docs/methods/stock-model.md lists where these modules depart from it.
"""
