"""The parts of the plan picture and of the HTML report."""
