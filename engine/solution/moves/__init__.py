"""Finding moves: screening the positions where a customer may fit, pricing them, and choosing one."""
