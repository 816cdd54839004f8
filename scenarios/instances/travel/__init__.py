"""The distances and times between a planner's stops."""
