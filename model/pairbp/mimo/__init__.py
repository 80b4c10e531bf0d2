"""The link: constellations, graphs, channels and checked inputs."""

from .constellations import constellation
from .graph import make_graph, stream_pairs
