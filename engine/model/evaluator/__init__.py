"""The plain evaluator. It is written from the definitions and shares no code with the kernels, so it can check them."""
