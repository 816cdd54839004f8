"""A planner's spreadsheet of stops, and the matrices that go with it."""
