"""The planner's table of tuned numbers. They were tuned over many lengths at once, and none belongs to one length.

*Odds* are probabilities. A *share* is the part of a restart's effort that one epoch may spend. A pair is a range that a
value is drawn from. Changing any of these changes the run that a seed gives.
"""

from typing import NamedTuple

# Lengths

# Past this length a walk from noise is hopeless, and an evolution runs out of work before it runs out of gains.
LONG = 300
LONGEST_WALKED = 1100  # a walk's table takes 10 MB here
SHORTEST_NEIGHBOUR = 5
SHORTEST_NESTED = 20

# Effort, in the units of `cost_of_code`

FIRST_EFFORT = 2e9  # early restarts are short, so that even a brief search ends some
EFFORT_GROWTH = 0.5  # for each earlier restart, under a square root
PLAIN_EFFORT_FACTOR = 3  # the paper's problem rewards long evolutions
COST_EXPONENT = 0.25  # codes that cost more to score get more work, but fewer tries
FEWEST_TRIES = 64

# What a restart begins from

GIVEN_ODDS = 0.5  # from the user's starting codes, after the first restart, which always does
GIVEN_POLISH_ODDS = 0.7  # at their own length, and otherwise by an excursion to a nearby one
MIGRANT_ODDS, LONG_MIGRANT_ODDS = 0.25, 0.5  # from the winners so far; a long code has few fresh starts to spare
NOT_PLAIN_MIGRANT_FACTOR = 0.5  # there, fresh starts have more strategies to share
MIGRANT_POLISH_ODDS = 0.5
RUNNER_UP_WEIGHT = 0.4  # each fresh strategy's odds, against those of the one that has done better
NESTING_WEIGHT = 3  # nesting is that much cheaper than the other strategies

# Strategies: chirps and walks

DIRECT_CHIRP_ODDS = 0.3  # evolve at the wanted length, and not first among skew-symmetric codes
# The same for walks. These odds fall from the first figure to the second, by 1 / DIRECT_WALK_FALL for each chip.
DIRECT_WALK_ODDS, LEAST_DIRECT_WALK_ODDS, DIRECT_WALK_FALL = 0.9, 0.05, 80
AFTER_WALK_SHARE = 0.15

# Strategies for small budgets, in dB: walks on the energy, and Legendre codes

MOST_LOSS_FOR_ENERGY = 0.6
NEARLY_MATCHED_LOSS = 0.15  # up to here, no other strategy is tried
FREE_WALK_LENGTHS = 50, 80  # between these, the odds of a walk with no symmetry fall from 1 to 0
# By this restart the good skew-symmetric cores are known. Each doubling of the restarts then raises both lengths.
RESTARTS_ON_CORES, FREE_CHIPS_A_DOUBLING = 16, 6
FEWEST_FREE_CHIPS_ODDS = 0.8  # beside a skew-symmetric core. Each further two have these odds of being the last.
LONGEST_FROM_ENERGY, SHORTEST_LEGENDRE = 400, 150
ENERGY_POLISH_STEPS = 16, 1024
EXACT_WALKING_TO_SCORING = 100, 200

# Strategies: nesting a short code with a Barker code

BARKER_ODDS = 0.5, 0.25, 0.1, 0.15  # for each of BARKER_FACTORS
PRODUCT_REACH = 6  # a product may miss the wanted length by so many chips, which are then trimmed or added
INNER_ODDS = 0.45  # the short code is the inner factor
INNER_SPARE_TAPS = 2.0  # in units of its length: an inner code has the outer one's whole span for its filter
NESTED_AGAIN_ODDS = 0.25
FACTOR_PATIENCE = 50
SHORTEST_MIRRORED_FACTOR, MIRRORED_FACTOR_ODDS = 31, 0.7
FACTOR_WALK_ODDS = 0.7
# A factor of USUAL_FACTOR chips gets FACTOR_SHARE. That grows with the cube of its length, up to the last figure.
USUAL_FACTOR, FACTOR_SHARE, MOST_FACTOR_SHARE = 25, 0.04, 0.5
PRODUCT_SHARE = 0.04
AFTER_NESTING_SHARE, AFTER_NESTING_WALK_ODDS = 0.08, 0.6

# Nearby lengths, where other optima lie

EXCURSION_REACH = 6
EXCURSION_SHARE = 0.5
MIRRORED_EXCURSION_ODDS, LONG_MIRRORED_EXCURSION_ODDS = 0.3, 0.7
FIRST_OWN_LENGTH_ODDS, OWN_LENGTH_ODDS = 0.9, 0.3  # a skew-symmetric epoch stays at the wanted length, if that is odd
# A chirp stays good over many lengths. A code with a flat spectrum suffers from each chip that is added.
NEAR_REACH, PLAIN_NEAR_ODDS, NEAR_ODDS = 2, 0.1, 0.5
# Otherwise the reach is the first figure, and one chip more for each FAR_REACH_STEP of the length, up to the last.
FAR_REACH, FAR_REACH_STEP, FAR_REACH_UP_TO = 4, 16, 256

# Polishing known codes at the wanted length

POLISH_SHARE = 0.5
POLISH_WALK_ODDS, POLISH_WALK_STEPS = 0.2, 16
# Beginning from all the members would let the best one take over, and lead back to the same optimum.
LONE_DONOR_ODDS = 0.5
PLAIN_FOUNDERS, FOUNDERS = 4, 16  # for each member. Off the paper's problem, fewer resized codes stay good.

# Walks on the spectral score

STEPS_A_CHIP, MIRRORED_STEPS_A_CHIP = 30, 15
WALKING_TO_SCORING = 2, 12  # work on the steps between two codes that are scored in full, over that of scoring one
FEWEST_SCORED_ON_A_WALK = 4
SMOOTHING = 0.05, 0.4  # extra loading, with which a walk meets more good codes
EVOLUTION_AFTER_WALKS = 0.25  # of the walks' share

# Populations

SMALLEST_POPULATION = 64  # small ones come first, since they find an easy optimum soonest
RESTARTS_A_DOUBLING = 2
FEWEST_MEMBERS = 8  # an epoch with little work has about half the square root of its tries as members, down to this
PATIENCE_A_CHIP, SHORTEST_FOR_PATIENCE = (1, 3), 50
SHIFTING_ODDS = 0.65  # favour moves that shift runs. The paper's problem always does.

# Ageing, by which an evolution leaves a local optimum. An island's first restart has none, to find easy optima at once.

AGEING_ODDS = 0.75
# How many parents breed, and the share of its fitness that each loses with a brood. One of these pairs is drawn.
PARENTS_AND_AGEING = (16, 0.1), (32, 0.05), (64, 0.03)
AGEING_PATIENCE_FACTOR = 30
PLAIN_AGEING_SHARE = 4  # at the wanted length, where the records of the paper's problem are rare and asymmetric

# Loadings, under an SNR budget

RECORD_LOADING_ODDS = 0.4  # rank at the best code's own loading, and not at the usual one
RECORD_LOADING_RANGE = 0.25, 8  # as multiples of the usual one
LOADING_SPREAD = 0.5  # the standard deviation of its logarithm

# Founders: smooth chirps suit the SCR alone. Under a budget, a longer filter or more phases, rougher codes win.

PLAIN_ROUGH_ODDS, UNLIMITED_ROUGH_ODDS, BUDGET_ROUGH_ODDS = 0.15, 0.5, 0.85
NOISE_ODDS, LONGEST_FROM_NOISE = 0.3, 79  # rough founders are pure noise
USUAL_SWEEP_ODDS = 0.6  # the best Q-phase codes mostly sweep through Q - 1 frequencies, as the binary ones do


class ChirpFamily(NamedTuple):
    """Ranges for the share of a chirp that is flat at each end, and for the steepness of its sweep."""

    flat: tuple[float, float]
    steepness: tuple[float, float]


# Broad families find the usual optimum fast. Narrow ones keep restarts out of each other's basins.
BROAD_SMOOTH, BROAD_SMOOTH_ODDS = ChirpFamily((0.12, 0.33), (0.0, 2.0)), 0.6
BROAD_ROUGH = ChirpFamily((0.0, 0.2), (-0.5, 1.5))
# A narrow family lies about a point that is drawn from the first ranges, and reaches from it by the second.
NARROW_SMOOTH, NARROW_SMOOTH_REACH = ChirpFamily((0.19, 0.32), (0.0, 2.5)), ChirpFamily((0.0, 0.02), (0.0, 0.2))
NARROW_SMOOTH_LEAN = -0.02, 0.02  # how much flatter it is at one end
NARROW_ROUGH, NARROW_ROUGH_REACH = ChirpFamily((0.02, 0.14), (0.0, 1.0)), ChirpFamily((-0.05, 0.05), (-0.3, 0.4))
NARROW_ROUGH_ODDS = 0.6  # under a budget
