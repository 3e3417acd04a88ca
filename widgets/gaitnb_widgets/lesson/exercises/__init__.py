"""Each lesson's exercises, out of the student's sight: ``lesson04.EXERCISES[2]`` is exercise 4.2."""
