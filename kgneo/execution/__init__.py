"""From a question to a result: the plan, exact counting, the draw-estimate-grow loop, and explanations."""
