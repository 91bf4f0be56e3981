"""Where runs end up: at rest, on a cycle, or in irregular motion.

attractors   the public function, and its table
starts       a spread of states to run from
census       runs each until its fate is known
periodic     tells a cycle, and finds it exactly
irregular    tells lasting irregular motion from a run that has not settled
trajectory   integrates for all of them
"""
