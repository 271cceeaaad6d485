"""`tascl design`, `reproduce` and `bench`."""

import csv
import itertools
import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

from tascl import load_config, p_overflow
from tascl.decoders.kernels.shuffles import vector_path
from tascl_tools.campaign.clocks import CLOCKS

DESIGN = "design --config small --ebn0 3 --loss 20%"


def printed_json(said):
    return json.loads(said.splitlines()[0])


@pytest.mark.parametrize("bursts", ["", pytest.param("--bursts 1:0.1:20", marks=pytest.mark.slow)])
def test_a_design_keeps_its_promise(bursts, tascl):
    result = printed_json(tascl(f"{DESIGN} {bursts} --json --out chosen.toml"))
    best, config = result["choices"][0], load_config("chosen.toml")
    assert (config.timing.frame_period, config.zeta) == (best["frame_period"], best["zeta"])
    assert all(choice["loss"] <= 0.2 for choice in result["choices"])
    if not bursts:
        smaller = p_overflow(best["eps_small"][0], best["beta"], best["zeta"] - 1, best["policy"])
        assert smaller > 0.2 * result["eps_large"]

    tascl(f"sweep --config chosen.toml --ebn0 3 {bursts} --frames 2e5 --seed 7 --jobs 1 --out a")
    (row,) = csv.DictReader(Path("a/results.csv").read_text().splitlines())
    assert float(row["p_overflow_low"]) <= 0.2 * result["eps_large"]


def test_datapaths_are_ranked_at_their_own_clocks(tascl):
    line = "design --config ecp5 --ebn0 2 --eps-large 1e-3 --list-small 1 --beta 4 --json"
    rows = printed_json(tascl(f"{line} --out chosen.toml"))["choices"]
    clocks = {row["datapath_large"]: (row["mhz"], row["routed"]) for row in rows}
    assert clocks["pipelined"] == CLOCKS["ecp5"]
    assert clocks["direct"] == (22.7, False)
    for row in rows:
        assert row["coded_mbps"] == pytest.approx(1024 * row["mhz"] / row["frame_period"])
    assert rows == sorted(rows, key=lambda row: -row["coded_mbps"])
    assert load_config("chosen.toml").datapath_large == rows[0]["datapath_large"]
    # No serial list of 8 was routed.
    for flags, datapath in (("--mhz 100", "pipelined"), ("--datapath serial", "serial")):
        rows = printed_json(tascl(f"{line} {flags}"))["choices"]
        assert {(row["datapath_large"], row["routed"]) for row in rows} == {(datapath, False)}


@pytest.mark.slow
def test_a_short_list_wins_where_list_32_is_needed(tascl):
    line = "design --config ecp5_32 --ebn0 2 --eps-large 1.2e-4 --list-small 1 --datapath serial"
    tascl(f"{line} --out chosen.toml")
    chosen = load_config("chosen.toml")
    assert (chosen.list_short, chosen.overlap, chosen.datapath_small) == (4, True, "interleaved")
    assert chosen.timing.frame_period < 269  # that of the direct small decoder


def test_the_routed_clocks_are_those_of_the_docs():
    page = (Path(__file__).parents[2] / "docs/hardware.md").read_text(encoding="utf-8")
    for name, (mhz, routed) in CLOCKS.items():
        assert not routed or re.search(rf"^\| `{name}`.*\b{mhz}\b", page, re.M), name


def test_a_stalling_core_is_sized_for_throughput(tascl):
    result = printed_json(tascl("design --code dci:40:108 --snr 3.6 --list-small 1 --json"))
    for row in result["choices"]:
        unlimited = min(1 / (row["eps_small"][0] * Fraction(row["beta"])), 1)
        assert (row["policy"], row["p_overflow"]) == ("stall", 0)
        assert 0.9 * unlimited <= row["throughput"] <= unlimited


def test_cosim_runs_a_design(tascl):
    tascl("design --config mini.toml --ebn0 2 --pick 2 --out chosen.toml")
    assert "PASS" in tascl("cosim --config chosen.toml --sim icarus --frames 6")


@pytest.mark.parametrize(
    ("options", "cause", "status"),
    [
        ("--loss 20", "ambiguous", 2),
        ("--loss much", "a share", 2),
        ("--datapath seriell --eps-large 0.01", "did you mean 'serial'", 2),
        ("--pick 99 --eps-large 0.01 --beta 2 --list-small 1", "pick must be", 2),
        ("--ebn0 9 --frames 1000", "--eps-large", 2),
        ("--ebn0 -3 --beta 8 --list-small 1", "No choice", 1),
    ],
)
def test_bad_designs(options, cause, status, tascl):
    assert cause in tascl(f"{DESIGN} {options} --out chosen.toml", status)
    assert not Path("chosen.toml").exists()


@pytest.mark.slow
def test_cosim_on_a_bursty_channel(tascl):
    said = tascl("cosim --config mini.toml --ebn0 4 --bursts 5:0.2:10 --frames 2500 --out a")
    summary = json.loads(Path("a/summary.json").read_text())
    assert summary["overflow_test"]["verdict"] == "consistent"
    assert summary["independent_overflow_test"]["verdict"] == "rejected"
    assert "if failures were independent" in said


@pytest.mark.parametrize("rtl_frames", [0, pytest.param(600, marks=pytest.mark.long)])
def test_reproduce(rtl_frames, tascl):
    tascl(f"reproduce --config small --frames 9000 --rtl-frames {rtl_frames} --jobs 1 --out a")
    report = Path("a/report.html").read_text()
    assert report.count("data:image/svg") == 6
    assert report.count("The RTL, β") == (3 if rtl_frames else 0)
    assert report.count("Circles: the RTL.") == (1 if rtl_frames else 0)
    assert rtl_frames or "Circles" not in report
    assert "another kind of results" in tascl("sweep --config small --out a", 2)
    rows = list(csv.DictReader(Path("a/results.csv").read_text().splitlines()))
    assert {row["construction"] for row in rows} == {"NR sequence", "Gaussian approximation"}
    for row in rows:
        floor, frames = int(row["errors_without_overflow"]), int(row["frames"])
        bound = floor + float(row["p_overflow_predicted"]) * frames
        assert floor - 5 <= int(row["block_errors"]) <= bound + 100


# Its fastest settings make errors. Of the rest, 16 bits are the fastest: with a lane a frame,
# a call takes 16 frames.
AFF3CT = """#!/bin/sh
case "$*" in
    *"-p 8"* | *SCL*"SPC}"*) errors=16000 calls=16000 us=0.001 ;;
    *"-p 16"*INTER*) errors=0 calls=1000 us=4e+03 ;;
    *SCL_MEM*"-p 16"*) errors=0 calls=16000 us=1000 ;;
    *) errors=0 calls=16000 us=1e+06 ;;
esac
printf ' -1.0 | 2.0 || 16 | 9 | 16 | 1 | 1 || 1 | 0 *\\r'
echo " -1.0 | 2.0 || 16000 | 9 | $errors | 1 | 1 || 1 | 0"
echo "# Decoder | decode | * || $calls | 1.0 | 9.0 || 1.0 | 1.0 | 1.0 || $us | 1.00 | 2.0e+03"
echo "#   TOTAL | * | * || $((calls * 2)) | 1.0 | 9.0 || 1.0 | 1.0 | 1.0 || $us | 1.00 | 2.0e+03"
"""
BENCH = "bench --config small --seconds 0.01 --no-rtl"


def test_bench_takes_aff3cts_fastest_setting_of_the_same_error_rate(tascl, monkeypatch):
    monkeypatch.setattr("time.perf_counter", itertools.count(step=1e-9).__next__)  # never idle
    Path("my aff3ct").write_text(AFF3CT)
    Path("my aff3ct").chmod(0o755)
    report = printed_json(tascl(f"{BENCH} --json --aff3ct 'my aff3ct'"))
    assert (report["version"], report["ebn0_db"]) == (1, 2.0)
    rates = [each["aff3ct"] for each in report["frames_per_second"].values()]
    assert rates == pytest.approx([4000, 1000, 500, 500])
    sc, *lists = report["aff3ct_settings"].values()
    assert re.match("-D SC -p 16 .*INTER", sc)
    assert all(re.match("-D A?SCL_MEM .*-p 16 .*SPC_4", each) for each in lists)
    assert sc in tascl(f"{BENCH} --aff3ct 'my aff3ct'")


def test_bench_says_what_is_wrong_with_aff3ct(tascl):
    assert "not a program" in tascl(f"{BENCH} --aff3ct absent", 2)
    Path("mute").write_text("#!/bin/sh\n")
    Path("mute").chmod(0o755)
    assert "it printed no statistics" in tascl(f"{BENCH} --aff3ct mute", 1)


def test_bench_names_the_vector_path_and_times_nr(tascl):
    said = tascl("bench --seconds 0.01 --no-rtl")
    assert f"vector code: {vector_path()}" in said
    assert re.search(r"bch at an SNR of -7.5 dB runs [1-9]\d* frames/s", said)
