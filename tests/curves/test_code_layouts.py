"""One made-up block-error curve, written in many ways, and files that must be refused."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from wpcn import CodeCurve, InputError, Link
from wpcn.curves import CurveFile
from wpcn.model.cautions import cautions
from wpcn.model.codes.choice import code_curve_of

EBN0, ERRORS = np.array([1.0, 2, 3, 4]), (0.5, 0.072, 1e-3, 2e-5)
SNRS = 10 ** (EBN0 / 10) * 0.8


def rows(pattern, mark="."):
    lines = []
    for eb, snr, fer in zip(EBN0, SNRS, ERRORS, strict=True):
        values = {"eb": eb, "snr": snr, "db": 10 * np.log10(snr), "real": 10 * np.log10(snr / 2)}
        values |= {"fer": fer, "pct": 100 * fer, "ber": fer / 9, "fe": 1e6 * fer}
        lines.append(
            pattern.format(**{k: f"{v:.9g}".replace(".", mark) for k, v in values.items()})
        )
    return "\n".join(lines) + "\n"


def link_of(text, **options):
    return Link(code=CurveFile(Path("c.csv"), text.encode()), **{"k": 80, "n": 100} | options)


AFF3CT = """[metadata]
title=Made up (200,88)

[trace]
# * Source ----------------------------------------
#    ** Info. bits (K_info)      = 80
# * CRC -------------------------------------------
#    ** Size (in bit)            = 8
# * Codec -----------------------------------------
#    ** Info. bits (K)           = 88
#    ** Codeword size (N_cw)     = 256
#    ** Frame size (N)           = 200
# * Modem -----------------------------------------
#    ** Type                     = BPSK
#    ** Bits per symbol          = 1
# * Channel ---------------------------------------
#    ** Type                     = AWGN
# * Terminal --------------------------------------
#    ** Frequency (ms)           = 500
# ------|-------|-----|----|-----|-----||---------|---------
# Es/N0 | Eb/N0 | FRA | FE | BER | FER || SIM_THR |    ET/RT
#  (dB) |  (dB) |     |    |     |     ||  (Mb/s) | (hhmmss)
# ------|-------|-----|----|-----|-----||---------|---------
""" + rows(" {real} | {eb} | 1000000 | {fe} | {ber} | {fer} || 2.08 | 00h00'01")
HEAD, PLAIN = "Eb/N0 (dB),FER\n", rows("{eb},{fer}")
LAYOUTS = [
    (HEAD + PLAIN, {}),
    ("# k = 80, n = 100\nEbNo_dB,BER,BLER\n" + rows("{eb},{ber},{fer}"), {}),
    ("PER (%);SNR [dB]\n" + rows("{pct};{db}", ","), {}),
    ("snr_linear,Block error rate\n" + rows("{snr},{fer}"), {}),
    ("$E_s/N_0$\tCER\ndB\t-\n" + rows("{db}\t{fer}"), {}),
    ("SNRdB frames errors\n" + rows("{db} 1000000 {fe}"), {}),
    ("EbN0 dB,Bit errors,Frame errors,Frames\n" + rows("{eb},7,{fe},1e6"), {}),
    ("SNR,FER\n" + rows("{db} dB,{pct} %"), {}),
    ("SNR dB,FER\n" + rows("{db},{pct}"), {}),
    ("Es/N0 (dB),Eb/N0 (dB),FER\n" + rows("{real},{eb},{fer}"), {}),
    (HEAD + PLAIN + "5,0\n", {}),
    (PLAIN, {"code_columns": "ebn0 dB, error"}),
    (rows("{pct},{ber},{snr}"), {"code_columns": "3=snr linear, 1=error %"}),
    ("SNR,FER\n" + rows("{db},{fer}"), {"code_columns": "snr=dB"}),
    ("BPSK\nEs/N0 (dB),FER\n" + rows("{real},{fer}"), {"code_columns": "real snr dB"}),
    ("Eb/N0 (dB),LDPC,Polar\n" + rows("{eb},{ber},{fer}"), {"code_columns": "Polar=error"}),
    ("Eb/N0 (dB),FER SC,FER SCL\n" + rows("{eb},{ber},{fer}"), {"code_series": "SCL"}),
    ("code," + HEAD + rows("A,{eb},{ber}") + rows("B,{eb},{fer}"), {"code_series": "B"}),
    (
        "A,,B,\nX,Y,X,Y\n" + rows("{eb},{ber},{eb},{fer}"),
        {"code_series": "B", "code_columns": "ebn0 dB, error"},
    ),
    (AFF3CT, {}),
    (AFF3CT.replace("\n ", "\n" + "# 0.1 | 3.0 | 9 | 1 | 0.1 | 0.1 # old\n" * 20 + " ", 1), {}),
    (
        "SNR dB;MCS;TBS;err0;trials0;err1;trials1;dci_err\n" + rows("{db};0;80;{fe};1e6;0;0;0"),
        {},
    ),
    (
        "SNR dB;err0;trials0;err1;trials1\n" + rows("{db};{fe};1e6;3;{fe}"),
        {"code_series": "err0"},
    ),
    ("RSSI (dBm),SNR (dB),PER\n" + rows("-9{eb},{db},{fer}"), {}),
    ("Eb/N0 (dB),FER Rayleigh,FER AWGN\n" + rows("{eb},{ber},{fer}"), {"code_series": "AWGN"}),
    (AFF3CT, {"code_columns": "snr dB, errors"}),
    (AFF3CT.replace("K_info", "other"), {}),
    (AFF3CT.replace("= 80", "= 70").replace("Made", "Dreamt") + AFF3CT, {"code_series": "Made"}),
]


@pytest.mark.parametrize(("text", "options"), LAYOUTS, ids=range(len(LAYOUTS)))
def test_every_layout_gives_the_same_code(text, options):
    code = link_of(text, **options).channel_code
    assert code.snrs == pytest.approx(SNRS, rel=1e-8)
    assert code.errors == pytest.approx(ERRORS, rel=1e-9)


REFUSED = [
    (PLAIN, 'code_columns="1=ebn0 dB, 2=error"'),
    ("SNR,FER\n" + PLAIN, "may be in dB or linear"),
    ("SNR (dBm),FER\n" + PLAIN, "is a power"),
    ("Eb/N0 (dB),BER\n" + PLAIN, "needs FER, BLER"),
    ("BPSK\nEs/N0 (dB),FER\n" + PLAIN, "real snr dB"),
    ("Eb/N0 (dB),FER SC,FER SCL\n" + rows("{eb},{ber},{fer}"), "pick one with code_series"),
    ("Es/N0 (dB),Eb/N0 (dB),FER\n" + rows("{eb},{eb},{fer}"), "k/n of 1, or 2"),
    (HEAD + "1,1.5\n2,0.1\n", "error %"),
    (HEAD + "1,-1\n2,-3\n", "line 2: a block error of -1"),
    (HEAD + PLAIN + "5,0.1\n", "line 6: the error rises"),
    (HEAD + PLAIN + "4,1e-5\n", "keep one of them"),
    (HEAD + "1,0.5\n2,0.9\n", "does not fall"),
    (HEAD + "1,0.5\n2,0\n", "needs 2 to"),
    ("k,n," + HEAD + rows("64,64,{eb},{fer}"), "give k=64 n=64"),
    (AFF3CT.replace("= 200", "= 320"), "give k=80 n=160"),
    (AFF3CT.replace("BPSK", "QAM").replace("symbol          = 1", "symbol = 4"), "give k=80 n=50"),
    (AFF3CT.replace("AWGN", "RAYLEIGH"), "over AWGN"),
    (AFF3CT.replace("AWGN", "BSC").replace("Es/N0 | Eb/N0", "EP | p"), "'BSC'.*over AWGN$"),
    (
        AFF3CT.replace("BPSK", "USER").replace("= AWGN", "= AWGN\n# ** Complex = on"),
        "give k=80 n=200",
    ),
    ("# QPSK\nEs/N0 (dB),Eb/N0 (dB),FER\n" + rows("{real},{eb},{fer}"), "k/n of 0.4; give"),
    ("TBS," + HEAD + rows("96,{eb},{fer}"), "give k=96,"),
    ("channel," + HEAD + rows("TDL-C,{eb},{fer}"), "'TDL-C'.*over AWGN"),
    ("RSSI (dBm),PER\n" + rows("-9{eb},{fer}"), r"RSSI.*noise power.*SNR \(dB\)"),
    ("rssi;PER (%)\n" + rows("-9{eb};{pct}"), r"rssi.*noise power.*SNR \(dB\)"),
]


@pytest.mark.parametrize(("text", "words"), REFUSED, ids=range(len(REFUSED)))
def test_a_doubtful_file_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        link_of(text)


@pytest.mark.parametrize(
    "place", ["{comment}\n{table}", "{comment}\n\n# run 3\n{table}", "{table}{comment}"]
)
@pytest.mark.parametrize(
    ("comment", "words"),
    [
        ("# K=128, N=256", "give k=128 n=128,"),
        ("# n=256,k=128,BPSK", "give k=128 n=128,"),
        ("% K = 80; N = 200; 16-QAM", "give k=80 n=50,"),
        ("# K=128, N=200, CRC-16", r"give k=128 n=100 \(k=112 if"),
        ("# Rayleigh fading", "'Rayleigh'.*over AWGN"),
        ("# channel: Rician, K=3", "'Rician'.*over AWGN"),
    ],
)
def test_a_comment_that_contradicts_the_link_is_refused(place, comment, words):
    with pytest.raises(InputError, match=words):
        link_of(place.format(comment=comment, table=HEAD + PLAIN))


@pytest.mark.parametrize(
    ("comment", "words"),
    [
        ("# K=80, N=200", None),
        ("# n=200,k=80,BPSK", None),
        ("# K=96, N=400, 16QAM, 16-bit CRC", None),
        ("# LDPC (200,80)", None),
        ("# AWGN, no fading", None),
        ("# without Rayleigh fading", None),
        ("# convolutional code (171,133), K=7, N=10000 frames", None),
        ("# K=80, N=100", "they take n=50 complex"),
        ("# LDPC (576,288)", "seems to be for k=288 n=288, not k=80 n=100"),
        ("# N=512", "seems to be for n=256"),
        ("# Rayleigh fading and AWGN", "'Rayleigh' as well as AWGN"),
    ],
)
def test_a_comment_in_doubt_gets_a_warning_and_one_that_agrees_gets_none(comment, words):
    found = cautions(link_of(f"{comment}\n{HEAD}{PLAIN}"))
    assert [words in each for each in found] == [True] if words else not found


@pytest.mark.parametrize(
    ("heading", "stated", "words"),
    [
        ("RSSI,PER", "1=snr dB", "is a power"),
        ("Level (dBm),PER", "1=ebn0 dB", "is a power"),
        ("Noise (mV),PER", "1=snr dB", "another quantity"),
        ("Eb/N0 (dB),Delay (ms)", "2=error %", "another quantity"),
    ],
)
def test_a_statement_cannot_change_a_headings_quantity(heading, stated, words):
    with pytest.raises(InputError, match=words):
        link_of(f"{heading}\n{PLAIN}", code_columns=stated)


def test_a_bit_error_rate_cannot_be_stated_to_be_the_block_error():
    with pytest.raises(InputError, match="bit or symbol errors"):
        link_of("Eb/N0 (dB),BER\n" + PLAIN, code_columns="2=error")


def test_noise_and_zeros_promise_nothing_and_are_named():
    curve = code_curve_of(link_of(HEAD + PLAIN + "5,3e-5\n6,0\n"))
    assert curve.error[-3:] == (1e-3, 3e-5, 3e-5)
    assert [each.split(":")[0] for each in curve.cautions] == ["c.csv, line 7", "c.csv, line 5"]


def test_the_answer_shows_what_was_read():
    said = "\n".join(link_of(AFF3CT).what_was_read())
    for words in ("4 rows from SNR 0.03 to 3.03 dB", "k = 80 and n = 100", "column 6 ('FER')"):
        assert words in said


def test_arrays_give_the_same_code():
    per_bit = CodeCurve(ebn0=10 ** (EBN0 / 10), error=ERRORS, k=80, n=100)
    for code in (per_bit, (SNRS, ERRORS), np.column_stack([SNRS, ERRORS])):
        link = Link(code=code, k=80, n=100)
        assert link.channel_code.snrs == pytest.approx(SNRS)
        assert pickle.loads(pickle.dumps(link)) == link
    with pytest.raises(InputError, match="give k=80 n=100"):
        Link(code=per_bit)
    with pytest.raises(InputError, match="not dB"):
        CodeCurve(snr=[-1, 2], error=[0.5, 0.1])
