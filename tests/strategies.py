"""Seeded, quick property tests."""

from geometry import walk
from hypothesis import settings
from hypothesis import strategies as st

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

chains = st.builds(walk, st.integers(3, 9), st.integers(0, 10_000), st.integers(2, 4))
epsilons = st.floats(0.02, 0.98)
sizes = st.one_of(
    st.fixed_dictionaries({"epsilon": epsilons}),
    st.fixed_dictionaries({"epsilon": st.floats(0.05, 2.5), "spacing": st.just("uniform")}),
    st.fixed_dictionaries({"reach": st.floats(0.05, 3.0), "clamp": st.booleans()}),
)
any_settings = st.builds(
    lambda size, **rest: size | rest,
    sizes,
    gamma=st.sampled_from([0.0, 0.5, 1.0]) | st.floats(-1.5, 3.0),
    cyclic=st.booleans(),
    kernel=st.sampled_from(["bump", "round"]),
)
flat_chains = st.builds(walk, st.integers(3, 9), st.integers(0, 10_000), st.just(2))
taut_settings = st.builds(
    lambda size, **rest: size | rest,
    st.fixed_dictionaries({"epsilon": epsilons | st.just(0.99)})
    | st.fixed_dictionaries({"reach": st.floats(0.05, 3.0)}),
    gamma=st.sampled_from([0.0, 0.5, 1.0, 1.0]),
    cyclic=st.booleans(),
)
