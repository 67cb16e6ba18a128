"""The paper's theory on small random problems, with the library on one side and dense algebra on
the other.

A trial takes a random generator and yields named values, of which larger is worse. For an identity
the value is its relative defect. For an inequality it is the small side over the large side.
"""
