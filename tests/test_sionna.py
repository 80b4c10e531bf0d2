"""The blocks beside the real Sionna, which `make test-sionna` runs, and what holds without it."""

import doctest
import itertools
import subprocess
import sys
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest

import pairbp
from pairbp import Design, PairbpError, PairbpWarning

real = pytest.mark.sionna


def test_nothing_but_its_own_module_tries_to_load_sionna():
    script = """if True:
        import sys
        class Spy:
            def find_spec(self, name, *_):
                if name in ("torch", "sionna"):
                    print(name)
                    raise ModuleNotFoundError(name)
        sys.meta_path.insert(0, Spy())
        import pairbp
        pairbp.detect, dir(pairbp)
        print("so far")
        try:
            pairbp.sionna
        except ImportError:
            pass
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "so far\ntorch\n"


@pytest.fixture
def unloaded(monkeypatch):
    monkeypatch.delitem(sys.modules, "pairbp.sionna", raising=False)
    monkeypatch.delitem(vars(pairbp), "sionna", raising=False)


@pytest.mark.parametrize("kind", [PairbpError, ImportError])
def test_without_sionna_the_error_says_what_to_install(kind, unloaded, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(kind, match=r"needs Sionna 2 and PyTorch .* pip install 'sionna-no-rt"):
        pairbp.sionna.Detector(4)


def test_a_sionna_on_tensorflow_is_refused(unloaded, monkeypatch):
    for name in ("torch", "sionna", "sionna.phy", "sionna.phy.mimo"):
        module = ModuleType(name)
        vars(module).update(nn=SimpleNamespace(Module=dict), Block=list, ofdm=None, StreamManagement=None)
        monkeypatch.setitem(sys.modules, name, module)
    with pytest.raises(PairbpError, match="needs Sionna 2, on PyTorch"):
        pairbp.sionna.Detector(4)


@pytest.fixture
def torch():
    module = pytest.importorskip("torch")
    module.set_num_threads(1)
    return module


@pytest.fixture
def phy(torch):
    module = pytest.importorskip("sionna.phy")
    module.config.seed = 1
    return module


@pytest.fixture
def link(phy, torch):
    """Sionna's own symbols through unequal columns and coloured noise: y, h, s, and the bits."""

    def draw(bits, streams, noise=0.05, shape=(3, 20), rx=4):
        def normal(*tail):
            return phy.utils.complex_normal([*shape, *tail], precision="double")

        sent = phy.mapping.BinarySource(precision="double")([*shape, streams, bits])
        x = phy.mapping.Mapper("qam", bits, precision="double")(sent)
        h = normal(rx, streams) * torch.linspace(1, 2, streams)
        root = noise**0.5 * (torch.eye(rx) + 0.3 * normal(rx, rx))
        return (h @ x + root @ normal(rx, 1))[..., 0], h, root @ root.mH, sent

    return draw


@real
@pytest.mark.parametrize("bits", [2, 4, 6, 8])
def test_mmse_gives_sionnas_llrs_with_and_without_a_prior(bits, phy, torch, link):
    *inputs, sent = link(bits, 3)
    ours = pairbp.sionna.Detector(bits, detector="mmse", precision="double")
    linear = phy.mimo.LinearDetector("lmmse", "bit", "maxlog", "qam", bits, precision="double")
    torch.testing.assert_close(ours(*inputs), linear(*inputs), rtol=1e-6, atol=1e-6)
    prior = 2 * sent - 1 + torch.randn_like(sent)
    cancelling = phy.mimo.MMSEPICDetector("bit", "maxlog", 1, "qam", bits, precision="double")
    torch.testing.assert_close(ours(*inputs, prior), cancelling(*inputs, prior), rtol=1e-5, atol=1e-5)


@real
def test_ml_gives_sionnas_llrs_less_the_prior(phy, torch, link):
    *inputs, sent = link(4, 2)
    prior = 3 * torch.randn_like(sent)
    theirs = phy.mimo.MaximumLikelihoodDetector("bit", "maxlog", 2, "qam", 4, precision="double")
    ours = pairbp.sionna.Detector(4, detector="ml", precision="double")
    torch.testing.assert_close(ours(*inputs, prior=prior), theirs(*inputs, prior) - prior)


@real
@pytest.mark.parametrize(
    ("bits", "streams", "engine"), [*itertools.product([2, 8], [1, 2, 4], ["float", "fixed"])]
)
def test_the_default_recovers_sionnas_bits(bits, streams, engine, torch, link):
    *inputs, sent = link(bits, streams, noise=1e-5)
    llr = pairbp.sionna.Detector(bits, engine=engine)(*inputs)
    assert llr.dtype == torch.float32 and torch.equal(llr > 0, sent > 0)
    assert torch.equal(pairbp.sionna.Detector(bits, engine=engine, hard_out=True)(*inputs), sent.float())


@real
@pytest.mark.parametrize("engine", ["float", "fixed"])
def test_the_layered_search_takes_one_stream_or_several_and_a_prior(engine, phy, torch, link):
    """With two streams it is nearly exact, so it stays near Sionna's ML."""
    ours = pairbp.sionna.Detector(4, detector="layered", engine=engine, llr_scale=1)
    for streams in (1, 4):
        *inputs, sent = link(4, streams, noise=1e-4)
        assert torch.equal(ours(*inputs) > 0, sent > 0)
    *inputs, sent = link(4, 2, noise=0.5)
    prior = torch.randn_like(sent)
    best = phy.mimo.MaximumLikelihoodDetector("bit", "maxlog", 2, "qam", 4)(*inputs, prior) - prior
    assert (ours(*inputs, prior) - best)[best.abs() < 4].abs().median() < 0.15


@real
def test_the_default_is_the_receiver_and_leading_axes_broadcast(torch, link):
    y, h, s, _ = link(4, 4)
    h, s = h[:, :1].conj(), s[0, 0]  # a lazy conjugate, which numpy cannot view
    y = h.sum(-1) * (1 + 3j) / 10**0.5 + 0.1 * y
    llr = pairbp.sionna.Detector(4, engine="fixed", precision="double")(y, h, s)
    expected = pairbp.detect(y, h.resolve_conj(), noise_cov=s, preset="receiver", engine="fixed")
    assert llr.shape == (3, 20, 4, 4) and np.array_equal(llr, -expected)


@real
def test_a_larger_design_switches_its_spare_streams_off(phy, torch, link):
    """With two streams left the ring is nearly exact, so it stays near Sionna's ML."""
    *inputs, sent = link(4, 2, noise=0.5)
    design, prior = Design.default(4, 4, "qam256", soft_input=True), torch.randn_like(sent)
    llr = pairbp.sionna.Detector(4, design=design, engine="fixed")(*inputs, prior)
    best = phy.mimo.MaximumLikelihoodDetector("bit", "maxlog", 2, "qam", 4)(*inputs, prior) - prior
    assert llr.shape == sent.shape and (llr - best)[best.abs() < 4].abs().median() < 0.3


@real
@pytest.mark.parametrize(
    ("bits", "options", "words"),
    [
        (3, {}, "must be 2, 4, 6 or 8, not 3"),
        ("bit", {}, "must be 2, 4, 6 or 8, not 'bit'"),
        (4, {"output": "symbol"}, "output must be 'bit'"),
        (4, {"constellation_type": "pam"}, "constellation_type must be 'qam'"),
        (4, {"num_streams": 2}, "num_streams is 2, but h has 4"),
        ([2, 4], {}, "must be 2, 4, 6 or 8"),
        (4, {"modulation": "qpsk"}, "num_bits_per_symbol sets it"),
        (4, {"design": "design.toml"}, "must be a pairbp.Design"),
        (4, {"engine": "fixd"}, "did you mean 'fixed'"),
        (4, {"design": Design.default(4, 4, "qpsk", preset="receiver")}, "the design is for qpsk"),
        (4, {"design": Design.default(4, 4, "qam64")}, "the design is for qam64"),
        (4, {"design": Design.default(4, 2, preset="receiver")}, "h is 4x4, but the design is for 4x2"),
    ],
)
def test_bad_options_are_named(bits, options, words, link):
    with pytest.raises(PairbpError, match=words):
        pairbp.sionna.Detector(bits, **options)(*link(4, 4)[:3])


@real
def test_bad_inputs_are_named_and_a_lost_gradient_is_told(torch, link):
    y, h, s, sent = link(4, 1)
    detector = pairbp.sionna.Detector(4)
    with pytest.raises(PairbpError, match=r"prior must have shape \(..., 1, 4\)"):
        detector(y, h, s, sent[..., :2])
    with pytest.raises(PairbpError, match=r"^s must have shape .* to match h "):
        detector(y, h, 0.1)
    with pytest.raises(PairbpError, match=r"such as transmitter\.resource_grid, not str"):
        pairbp.sionna.OFDMDetector(4, "grid")
    with pytest.warns(PairbpWarning, match="no gradient flows through pairbp to h"):
        detector(y, h.requires_grad_(), s)


@real
def test_it_runs_inside_a_compiled_model(torch, link):
    inputs, detector = link(4, 4)[:3], pairbp.sionna.Detector(4, engine="fixed")
    compiled = torch.compile(lambda *given: 2 * detector(*given), backend="eager")
    assert torch.equal(compiled(*inputs), 2 * detector(*inputs))


@pytest.fixture
def uplink(phy):
    """Two users of one 16-QAM layer each and two antennas: the transmitter, y, h, and the bits."""
    users = [phy.nr.PUSCHConfig(n_size_bwp=1), phy.nr.PUSCHConfig(n_size_bwp=1)]
    users[1].dmrs.dmrs_port_set = [2]
    transmitter = phy.nr.PUSCHTransmitter(users, precision="double")
    fading = phy.channel.RayleighBlockFading(1, 2, 2, 1, precision="double")
    channel = phy.channel.OFDMChannel(
        fading, transmitter.resource_grid, return_channel=True, precision="double"
    )
    x, sent = transmitter(2)
    return transmitter, *channel(x, 0.003), sent


@real
def test_the_ofdm_form_gives_the_llrs_of_sionnas_own(phy, torch, uplink):
    transmitter, y, h, _ = uplink
    layout = transmitter.resource_grid, phy.mimo.StreamManagement(np.ones((1, 2), bool), 1)
    ours = pairbp.sionna.OFDMDetector(4, layout[0], detector="mmse", precision="double")
    theirs = phy.ofdm.MMSEPICDetector("bit", "maxlog", *layout, 1, "qam", 4, precision="double")
    plain = ours(y, h, 0.01, 0.05)
    prior = torch.randn_like(plain)
    torch.testing.assert_close(plain, theirs(y, h, 0 * prior, 0.01, 0.05), rtol=1e-5, atol=1e-5)
    torch.testing.assert_close(
        ours(y, h, prior, 0.01, 0.05), theirs(y, h, prior, 0.01, 0.05), rtol=1e-5, atol=1e-5
    )
    assert torch.equal(ours(y, h, no=0.05, err_var=0.01, prior=prior), ours(y, h, prior, 0.01, 0.05))


@real
def test_the_pusch_receiver_decodes_with_the_model_and_with_the_rtl(phy, torch, uplink, icarus):
    transmitter, y, _, sent = uplink
    llrs = []
    for engine in ("fixed", "icarus"):
        detector = pairbp.sionna.OFDMDetector(4, transmitter.resource_grid, engine=engine, precision="double")
        detector.register_forward_hook(lambda _, __, llr: llrs.append(llr))
        receiver = phy.nr.PUSCHReceiver(transmitter, mimo_detector=detector, precision="double")
        assert torch.equal(receiver(y[:1], 0.003), sent[:1])
    assert torch.equal(*llrs)


@real
def test_sionnas_own_keywords_are_taken(phy, torch, link):
    inputs = link(4, 2)[:3]
    shared = {"output": "bit", "demapping_method": "app", "num_streams": 2, "precision": "double"}
    for symbols in (
        {"constellation_type": "qam", "num_bits_per_symbol": 4},
        {"constellation": phy.mapping.Constellation("qam", 4, precision="double")},
    ):
        theirs = phy.mimo.MaximumLikelihoodDetector(**shared, **symbols)
        ours = pairbp.sionna.Detector(detector="ml", **shared, **symbols)
        torch.testing.assert_close(ours(*inputs), theirs(*inputs))
    assert pairbp.sionna.Detector(phy.nr.PUSCHConfig().tb.num_bits_per_symbol).num_bits_per_symbol == 4


@real
@pytest.mark.parametrize("streams", [1, 2])
def test_a_call_takes_err_var(streams, torch, link):
    (y, h, s, _), detector = link(4, streams), pairbp.sionna.Detector(4, precision="double")
    expected = detector(y, h, s + 0.25 * streams * torch.eye(4))
    for err_var in (0.25, torch.full(h.shape, 0.25)):
        torch.testing.assert_close(detector(y, h, s, err_var=err_var), expected)


@real
def test_detect_takes_tensors_that_numpy_cannot_view(torch):
    H = torch.tensor([[0.9, 0.2j], [0.1j, 1.1]], requires_grad=True).mH
    llr = pairbp.detect(H @ torch.tensor([1 + 1j, 1 - 1j]) / 2**0.5, H, 0.1, "qpsk", "mmse")
    assert (llr < 0).tolist() == [[False, False], [False, True]]


@pytest.fixture
def cells(phy, torch):
    """Two receivers that each hear both users, at 60 dB: the grid, y, h and the bits."""
    grid = phy.ofdm.ResourceGrid(2, 24, 30e3, num_tx=2, num_streams_per_tx=1)
    sent = phy.mapping.BinarySource()([4, 2, 1, grid.num_data_symbols * 2])
    x = phy.ofdm.ResourceGridMapper(grid)(phy.mapping.Mapper("qam", 2)(sent))
    h = phy.utils.complex_normal([4, 2, 4, 2, 1, 2, 24])
    noise = phy.utils.complex_normal([4, 2, 4, 2, 24], 1e-6)
    return grid, torch.einsum("brmtsoc,btsoc->brmoc", h, x) + noise, h, sent


@real
def test_each_of_two_receivers_detects_its_own_user(phy, torch, cells):
    grid, y, h, sent = cells
    with pytest.raises(PairbpError, match=r"y has 2 receivers.* stream_management"):
        pairbp.sionna.OFDMDetector(2, grid)(y, h, 0.0, 1e-6)
    crossed = phy.mimo.StreamManagement(1 - np.eye(2, dtype=int), 1)
    detector = pairbp.sionna.OFDMDetector(2, grid, crossed, detector="mmse")
    for prior in (None, 2 * sent - 1):
        llr = detector(y, h, prior, 0.0, 1e-6)
        assert llr.dtype == torch.float32 and torch.equal(llr > 0, sent > 0)


@real
def test_each_of_two_receivers_gets_its_own_users_priors(phy, torch):
    grid = phy.ofdm.ResourceGrid(1, 12, 30e3, num_tx=2, num_streams_per_tx=2)
    sent = phy.mapping.BinarySource()([4, 2, 2, 24])
    x = phy.ofdm.ResourceGridMapper(grid)(phy.mapping.Mapper("qam", 2)(sent))
    h = phy.utils.complex_normal([4, 2, 1, 2, 2, 1, 12]) * (1 - torch.eye(2)).view(1, 2, 1, 2, 1, 1, 1)
    crossed = phy.mimo.StreamManagement(1 - np.eye(2, dtype=int), 2)
    detector = pairbp.sionna.OFDMDetector(2, grid, crossed, detector="mmse")
    y = torch.einsum("brmtsoc,btsoc->brmoc", h, x)
    # One antenna can separate two streams only by cancelling each with its own prior.
    assert torch.equal(detector(y, h, 30 * (2 * sent - 1), 0.0, 1e-4) > 0, sent > 0)


@real
def test_a_used_blocks_state_loads_into_a_new_one(torch, uplink):
    transmitter, y, h, _ = uplink
    used, new = (pairbp.sionna.OFDMDetector(4, transmitter.resource_grid, detector="mmse") for _ in range(2))
    llr = used(y, h, 0.0, 0.01)
    used(y, h, 0 * llr, 0.0, 0.01)
    new.load_state_dict(used.state_dict())
    used.load_state_dict(new.state_dict() | {"_with_prior._template": llr})  # as the first release saved it
    assert torch.equal(new(y, h, None, 0.0, 0.01), llr)


@real
def test_an_error_names_the_argument_of_the_ofdm_form(torch, uplink):
    transmitter, y, h, _ = uplink
    detector = pairbp.sionna.OFDMDetector(4, transmitter.resource_grid, detector="mmse")
    for inputs, words in (
        ((y, h, 0.0, 0.0), "^no is 0.0: it must be positive"),
        ((y, h, -1.0, 9.0), "^err_var is -1"),
        ((y, h * torch.inf, 0.0, 0.1), r"^h_hat\[0, 0, 0, 0, 0, 0, 0\] is"),
        ((y[0], h, 0.0, 0.1), "^y must have the 5 axes"),
        ((y, h, 0.1), "call the block with"),
    ):
        with pytest.raises(PairbpError, match=words):
            detector(*inputs)


@real
def test_the_examples_in_its_help_run(phy):
    failed, attempted = doctest.testmod(pairbp.sionna)
    assert attempted and not failed
