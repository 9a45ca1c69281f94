import numpy as np
import pytest
import skrf

from budgets.readers import ReadError, read_traces

TWO_PORT = "# MHz S MA R 50\n10 .1 0 .5 0 .01 0 .2 0\n20 .1 0 .25 0 .01 0 .2 0\n"


def network(ports, ohms=50):
    random = np.random.default_rng(ports)
    s = 0.3 * (random.random((5, ports, ports)) + 1j * random.random((5, ports, ports))) / ports
    return skrf.Network(frequency=skrf.Frequency(1, 5, 5, "MHz"), s=s, z0=ohms, name="made")


def assert_agrees(traces, peer, field="values"):
    assert len(traces) == peer.nports**2
    for trace in traces:
        assert trace.frequency_hz == pytest.approx(peer.f)
        assert getattr(trace, field) == pytest.approx(
            peer.s_db[:, int(trace.name[2]) - 1, int(trace.name[3]) - 1]
        )


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("form", ["ri", "ma", "db"])
@pytest.mark.parametrize("ports", [1, 2, 3, 4, 5])
def test_what_scikit_rf_writes_is_read_alike(read, ports, form, version):
    peer = network(ports)
    assert_agrees(
        read("calibration", peer.write_touchstone(return_string=True, form=form, version=version)).traces,
        peer,
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.s2p", "# MHz Z RI R 50\n1 1.2 .1 .4 0 .3 0 .9 -.2\n"),
        (
            "a.ts",
            "[Version] 2.0\n# MHz Z RI R 50\n[Number of Ports] 1\n[Number of Frequencies] 1\n"
            "[Network Data]\n1 70 10\n[End]\n",
        ),
        (
            "a.ts",
            "[Version] 2.0\n# MHz Y RI R 50\n[Number of Ports] 1\n[Number of Frequencies] 1\n"
            "[Network Data]\n1 .01 .002\n[End]\n",
        ),
        (
            "a.ts",
            "[Version] 2.0\n#\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 1\n"
            "[Network Data]\n1 .1 0 .2 0 .3 0 .4 0\n[End]\n",
        ),
        (
            "a.ts",
            "[Version] 2.0\n#\n[Number of Ports] 3\n[Number of Frequencies] 1\n[Matrix Format] Lower\n"
            "[Network Data]\n1 .1 0\n.2 0 .3 0\n.4 0 .5 0 .6 0\n[End]\n",
        ),
        (
            "a.s2p",
            "! noise follows\n# GHz S\n1 .1 0 .5 0 .01 0 .2 0 ! first\n2 .1 0 .4 0 .01 0 .2 0\n"
            "1 .7 .6 69 .3\n",
        ),
    ],
)
def test_other_forms_agree_with_scikit_rf(read, tmp_path, name, text):
    (tmp_path / name).write_text(text)
    peer = skrf.Network()
    peer.read_touchstone(tmp_path / name)
    assert_agrees(read("calibration", text).traces, peer)


def test_another_reference_is_shown_as_saved_and_renormalised_beside(read):
    peer = network(2, [75, 25])
    rows = [" ".join(map(str, [f, *s.T.ravel().view(float)])) for f, s in zip(peer.f, peer.s, strict=True)]
    head = "[Version] 2.0\n# Hz S RI\n[Number of Ports] 2\n[Reference] 75\n25\n[Network Data]\n"
    reading = read("calibration", head + "\n".join(rows) + "\n[Noise Data]\n1 2 3 4 5\n")
    assert_agrees(reading.traces, peer)
    peer.renormalize(50)
    assert_agrees(reading.traces, peer, "renormalised")
    assert "75 Ω and 25 Ω" in reading.warnings[0]


def test_s21_comes_first_and_reversed_is_a_loss(read):
    assert [each.quantity for each in read("calibration", TWO_PORT).traces] == ["s21", "s11", "s22", None]
    loss = read("calibration", TWO_PORT, columns={"S21": {"sign": -1}}).traces[0]
    assert (loss.quantity, loss.values) == ("loss", pytest.approx([6.0206, 12.0412], abs=1e-4))


def test_parameters_that_were_not_measured_are_skipped(read):
    reading = read("calibration", "# Hz S RI R 50\n1e6 1 0 .5 0 0 0 0 0\n")
    assert [each.name for each in reading.traces] == ["|S21|", "|S11|"]
    assert "|Γ| ≥ 1" in reading.warnings[0]


def test_only_the_extension_tells_a_bare_option_line_from_a_comment():
    assert read_traces("calibration", b"#\n1 .1 0\n", name="a.S1P").traces[0].values.tolist() == [-20]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TWO_PORT + "30 .1 0 .5", "Line 4: the last point"),
        (TWO_PORT.replace(".25", "x"), "Line 3: “x”"),
        (TWO_PORT + "30 .1 0 .5 0 .01 0\n40 .1 0 .5 0 .01 0 .2 0\n", "Line 5 or the one before"),
        (TWO_PORT.replace(".25", "-6"), "must say DB"),
        (TWO_PORT.replace(" S ", " H "), "H and G"),
        (
            "[Version] 2.0\n#\n[Number of Ports] 1\n[Number of Frequencies] 2\n[Network Data]\n1 .1 0\n",
            "announces 2",
        ),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(ReadError, match=cause):
        read("calibration", text)
