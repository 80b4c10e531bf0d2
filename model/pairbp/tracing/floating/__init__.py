"""Each traced signal in floating point, with no rounding, no saturation and no noise floor.

What a signal means can depend on the data: on a shift, on the ring's order, or on a window. There these
functions follow the fixed-point run, so that like is compared with like. Under the name of such a choice they
give the one that floating point would have made. NaN marks a value that has no meaning, as of a stream that
is off. The LLRs are not here: theirs is the floating-point engine's.
"""

from functools import partial

from ...design.architectures import UPLINKS
from . import joint, layered, receiver, uplink

SIGNALS: dict[str, uplink.Signals] = {
    "joint": joint.signals,
    "receiver": receiver.signals,
    "layered": layered.signals,
}
"""By architecture: from the inputs after gain control, a channel to each vector, and the traced words."""
SIGNALS |= dict.fromkeys(UPLINKS, partial(uplink.signals, SIGNALS))
