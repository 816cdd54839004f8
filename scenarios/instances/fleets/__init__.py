"""A planner's table of vehicles."""
