"""The layouts that fill the network where not all of them fit."""

import numpy as np

from ...problems.arrays import Ints
from ...problems.spaces.space import Space

MOST_IMAGES = 64


def distinct(layouts: Ints) -> Ints:
    """Each layout once, in the order of their first appearance."""
    firsts = {layout.tobytes(): layout for layout in layouts}
    return np.array(list(firsts.values()), dtype=np.int64).reshape(-1, layouts.shape[1])


def with_mirror_images(space: Space, layouts: Ints) -> Ints:
    """The distinct layouts and their images, which cost the same to run but not to reach."""
    images = [image for layout in distinct(layouts) for image in space.mirror_images(layout)[:MOST_IMAGES]]
    return distinct(np.array(images, dtype=np.int64).reshape(-1, space.size))
