"""Made-up files in the layouts of instruments and certificates. Each holds the same three points."""

import pytest

HERTZ = [30e6, 40e6, 50e6]
VALUES = [12.5, -3.25, 20.0]

SCANS = {
    "settings, then a trace per column": (
        "Swept SA\nStart Frequency,30000000\nMarker,1,2,3\nDetector,Peak,Normal\nTrace Name,Trace1,Trace2\n"
        "X Axis Units,Hz\nY Axis Units,dBuV\nDATA\n30000000,12.5,-893.01\n40000000,-3.25,-893.01\n"
        "50000000,20,-893.01\n",
        "dBµV",
        "peak",
    ),
    "a NUL after every cell": (
        "Ref\0,0.00\0,Offset\0,0.0\0\r\nTrace Data:(Unit:dBm)\0\r\nFrequency(Hz)\0,Trace1(VIEW)\0,\0\r\n"
        "30000000\0,12.5\0,\0\r\n40000000\0,-3.25\0,\0\r\n50000000\0,20\0,\0\r\n",
        "dBm",
        None,
    ),
    "level before frequency, in sections": (
        "[Global]\nFrequency,40000000,Hz\n,40000000,Hz\nLevel,90,dBm\n[Trace Parameters]\n"
        "Detection,CISPRQPk,\n[Trace]\n"
        "Trace 1,,dBuVPerMeter,-1,-1\nNumberPoints,3\nXStart,30000000,Hz\nXStop,50000000,Hz\n12.5,30000000\n"
        "-3.25,40000000\n20,50000000\n",
        "dBµV/m",
        "quasi-peak",
    ),
    "bare sweep settings and blank traces after": (
        "Y Axis Unit,dBm\nStart Frequency,+3.0E+07\nStop Frequency,+5.0E+07\nTrace Name,Trace A\n"
        "Trace Type,Max Hold\n"
        "Trace Detector,Pos Peak\nTrace Data\n30000000,12.5\n40000000,-3.25\n50000000,20\n"
        "Trace Name,Trace B\nTrace Type,Blank\n",
        "dBm",
        "peak",
    ),
    "handheld with decimal commas": (
        "Name;Sweep;;\nDate;01.02.2026;;\nCenter Frequency;40000000;Hz;\nFrequency Offset;0;Hz;\n"
        "Ref Level;-20;dBm;\n"
        "Trace Detector;Max Peak;;\n\nFreq. [Hz];Magnitude [dBµV];;\n30000000;12,5;;\n40000000;-3,25;;\n"
        "50000000;20;;\n",
        "dBµV",
        "peak",
    ),
    "comments, BEGIN and END": (
        "! FILETYPE CSV\n! VERSION 1.0,1\n! TIMESTAMP Monday, 02 March 2026 10:11:12\n"
        "! DATA Freq,SA Clear-Write\n"
        "! FREQ UNIT Hz\n! DATA UNIT dBm\nBEGIN\n30000000,12.5\n40000000,-3.25\n50000000,20\nEND\n",
        "dBm",
        None,
    ),
    "unit cells between the numbers": (
        "30000,kHz,12.5,dBm\n40,MHz,-3.25,dBm\n0.05,GHz,20,dBm\n",
        "dBm",
        None,
    ),
    "unit cells under two headings": (
        "Frequency,Amplitude\n3e7,Hz,12.5,dBuV\n4e7,Hz,-3.25,dBuV\n5e7,Hz,20,dBuV\n",
        "dBµV",
        None,
    ),
    "unit cells after empty cells": (
        "Trace 1\n30000000,Hz,,12.5,dBm\n40000000,Hz,,-3.25,dBm\n50000000,Hz,,20,dBm\n",
        "dBm",
        None,
    ),
    "units after spaces": (
        "Frequency Level\n30 MHz 12.5 dBuV\n40 MHz -3.25 dBuV\n50 MHz 20 dBuV\n",
        "dBµV",
        None,
    ),
    "numbered keys": (
        "UNITS=dBm\nDETECTION=Peak\n# Begin TRACE A Data\nP_0=12.5 , 30.000000 MHz\n"
        "P_1=-3.25 , 40.000000 MHz\nP_2=20 , 50.000000 MHz\n# Data Done\n",
        "dBm",
        "peak",
    ),
    "numbered labels": (
        "UNITS,dBm\n# Begin TRACE A Data\nP_0, 12.5 , 30.0 , MHz\nP_1, -3.25 , 40.0 , MHz\n"
        "P_2, 20 , 50.0 , MHz\n# Data Done\n",
        "dBm",
        None,
    ),
    "tabs, and units in the keys": (
        "Fmin [Hz]\t30000000\nFmax [Hz]\t50000000\nRBW [Hz]\t100000\nUnit\tdBµV/m\n\nFrequency [Hz]\tValue\n"
        "30000000\t12.5\n40000000\t-3.25\n50000000\t20\n",
        "dBµV/m",
        None,
    ),
    "start and stop, no frequencies": (
        "Start;30;MHz\nStop;50;MHz\nPoints;3\nUnit;dBµV\n12,5\n-3,25\n20\n",
        "dBµV",
        None,
    ),
    "centre and span, no frequencies": (
        "Center Freq: 40 MHz\nSpan: 20000 kHz\nLevel (dBm)\n12.5\n-3.25\n20\n",
        "dBm",
        None,
    ),
    "start and stop, counted rows": (
        "Start Freq (Hz),3e7\nStop Freq (Hz),5e7\nY Unit,dBm\n0,12.5\n1,-3.25\n2,20\n",
        "dBm",
        None,
    ),
    "start and stop, levels along a row": (
        "Start,30 MHz\nStop,50 MHz\nUnit,dBm\n12.5,-3.25,20\n",
        "dBm",
        None,
    ),
    "a marker list first": (
        "Marker,Frequency (MHz),Level (dBm)\n1,30,12.5\n2,50,20\n\nFrequency (MHz),Level (dBm)\n30,12.5\n"
        "40,-3.25\n50,20\n",
        "dBm",
        None,
    ),
    "a list of peaks, then a named trace": (
        "Threshold,,15,dBm,\n[Results]\n,Range,Freq Abs,,Ampl,,Delta,,Spot,\n"
        "1,C,5e7,Hz,20,dBuV,-4,dBuV,--,dBuV\n"
        "2,C,3e7,Hz,12.5,dBuV,-9,dBuV,--,dBuV\n[Trace]\nScan1 ,,dBuV,-0.1,0.1\nNumberPoints,3\nXUnits,Hz\n"
        "30000000,12.5\n40000000,-3.25\n50000000,20\n",
        "dBµV",
        None,
    ),
    "a list of final results": (
        "No.\tFrequency\tQuasiPeak\tLimit\tMargin\tBandwidth\tHeight\tPol\tAzimuth\tCorr.\n"
        "\t(MHz)\t(dBµV/m)\t(dBµV/m)\t(dB)\t(kHz)\t(cm)\t\t(deg)\t(dB)\n"
        "1\t30\t12.5\t40\t27.5\t120\t100\tV\t10\t14\n2\t40\t-3.25\t40\t43.25\t120\t150\tV\t20\t13\n"
        "3\t50\t20\t40\t20\t120\t200\tV\t30\t12\n",
        "dBµV/m",
        "quasi-peak",
    ),
    "a time before each row": (
        "Time,Frequency_MHz,Avg_dBuV\n2026-01-02 10:00:01,30,12.5\n2026-01-02 10:00:02,40,-3.25\n"
        "2026-01-02 10:00:03,50,20\n",
        "dBµV",
        "average",
    ),
    "settings beside the data": (
        "Frequency (Hz),Level (dBm),,RBW,9000\n30e6,12.5,,Points,3\n40e6,-3.25,,Operator,lab\n50e6,20,,,\n"
        ",,,Sweeps,10\n",
        "dBm",
        None,
    ),
    "settings to the left of the data": (
        "Model,Analyser,,Frequency (Hz),Level (dBm)\nRBW,9000,,30e6,12.5\nMode,Sweep,,40e6,-3.25\n"
        ",,,50e6,20\n",
        "dBm",
        None,
    ),
    "frequency last": ("Level/dBµA;f/kHz\n12.5;30000\n-3.25;40000\n20;50000\n", "dBµA", None),
}

TABLES = {
    "units in their own row": ("Frequency;Antenna factor\nMHz;dB(1/m)\n30;12,5\n40;-3,25\n50;20\n", "dB/m"),
    "units in the cells": ("30 MHz;12.5 dB\n40 MHz;−3.25 dB\n0.05 GHz;20 dB\n", "dB"),
    "upper case and falling": ("FREQUENCY [MHZ],LOSS [DB]\n50,20\n\n40,-3.25\n30,12.5", "dB"),
    "units as keys": ("FUNIT: Hz\nUNIT: dB\n3e7 12.5 12 13\n4e7 -3.25 -4 -3\n5e7 20 19 21\n", "dB"),
    "headings parted by single spaces": (
        "Frequency (MHz) Antenna Factor (dB/m)\n30 12.5\n40 -3.25\n50 20\n",
        "dB/m",
    ),
    "fixed width with a rule": (
        "  Frequency    Cable loss\n    (MHz)         (dB)\n  ---------    ----------\n   30,0    12,5\n"
        "   40,0    -3,25\n   50,0    20\n",
        "dB",
    ),
    "a comment as heading": ("# f/MHz  gain/dBi\n30 12.5\n40 -3.25\n50 20\n", "dBi"),
    "an option line's look-alike": ("# MHz dB\n30 12.5\n40 -3.25\n50 20\n", "dB"),
    "sections with labelled headings": (
        "[FileInfo]\nAuthor=lab\n[TableSettings]\nTableType= 43 Transducer\nRows= 3\n[TableHeader]\n"
        "Name=\tFrequency\tCorrection\n"
        "Unit=\tMHz\tdBµV/m\nDetector=\t0\t0\nIntpol=\tLin\tLin\nColWidth=\t1000\t1000\n[TableValues]\n"
        "3.0E+01\t1.25E+01\n4.0E+01\t-3.25E+00\n5.0E+01\t2.0E+01\n",
        "dBµV/m",
    ),
    "a declared separator": (
        "sep=;\nType;Transducer;\nXAxisUnit;Hz\nYAxisUnit;LEVEL_DB\nNoOfPoints;3\n30000000;12.5\n"
        "40000000;-3.25\n50000000;20\n",
        "dB",
    ),
    "a heading on every page": (
        "Certificate 17\nf (MHz);AF (dB/m)\n30;12.5\n40;-3.25\nPage 1 of 2\n\nCertificate 17\n"
        "f (MHz);AF (dB/m)\n50;20\n",
        "dB/m",
    ),
    "continued to the right": ("f (MHz);AF (dB/m);;f (MHz);AF (dB/m)\n30;12.5;;50;20\n40;-3.25;;;\n", "dB/m"),
    "frequencies along a row": ("Cable 4\nFrequency (MHz);30;40;50\nLoss (dB);12.5;-3.25;20\n", "dB"),
    "thousands separators": ('Frequency (kHz),Loss (dB)\n"30,000",12.5\n"40,000",-3.25\n"50,000",20\n', "dB"),
    "thousands points": (
        "Frequenz in Hz;Dämpfung in dB\n30.000.000;12,5\n40.000.000;-3,25\n50.000.000;20\n",
        "dB",
    ),
    "a line break in a heading": (
        '"Frequency\n(MHz)","Division factor\n(dB)"\n30,12.5\n40,-3.25\n50,20\n',
        "dB",
    ),
    "quoted decimal commas": ('Fréquence (MHz),Facteur (dB/m)\n30,"12,5"\n40,"-3,25"\n50,20\n', "dB/m"),
    "a repeated heading over zeros": (
        '"# Trace 4"\nFrequency (Hz), Data (dB), Data (dB)\n'
        "+3E+007, +1.25E+001, +0E+000\n+4E+007, -3.25E+000, +0E+000\n+5E+007, +2E+001, +0E+000\n",
        "dB",
    ),
    "units in the title": (
        "Antenna factor in dB/m\nAll frequencies in MHz\n30,12.5\n40,-3.25\n50,20\n",
        "dB/m",
    ),
    "headings over three rows": (
        "Frequency\tAntenna\n\tfactor\nMHz\tdB/m\n30\t12.5\n40\t-3.25\n50\t20\n",
        "dB/m",
    ),
    "prefixes for units": ("Frequency,Loss (dB)\n30000k,12.5\n40M,-3.25\n0.05G,20\n", "dB"),
    "bars": ("| f (MHz) | Loss (dB) |\n|---|---|\n| 30 | 12.5 |\n| 40 | -3.25 |\n| 50 | 20 |\n", "dB"),
    "tabs for alignment": ("f (MHz)\t\tLoss (dB)\n30\t\t12.5\n40.000000\t-3.25\n50\t\t20\n", "dB"),
    "a footer with a number": ("Freq (MHz),Loss (dB)\n30,12.5\n40,-3.25\n50,20\nTemperature,23\n", "dB"),
}


@pytest.mark.parametrize("layout", SCANS)
def test_a_scan_is_found_by_its_structure(read, layout):
    text, unit, detector = SCANS[layout]
    (trace,) = read("scan", text.encode()).traces
    assert (trace.frequency_hz.tolist(), trace.values.tolist()) == (HERTZ, VALUES)
    assert (trace.unit, trace.detector) == (unit, detector)


@pytest.mark.parametrize("layout", TABLES)
def test_a_calibration_table_is_found_by_its_structure(read, layout):
    text, unit = TABLES[layout]
    (trace,) = read("calibration", text.encode()).traces
    assert (trace.frequency_hz.tolist(), trace.values.tolist(), trace.unit) == (HERTZ, VALUES, unit)


def test_stacked_traces_keep_their_own_detectors(read):
    traces = read(
        "scan",
        "x-Unit;Hz;\ny-Unit;dBµV;\nTRACE 1:\nDetector;MAX PEAK;\nValues;2;\n0;1.5;\n10;2.5;\n"
        "TRACE 2:\nTrace Mode;BLANK;\nDetector;AVERAGE;\n"
        "TRACE 3:\nDetector;QUASI PEAK;\nValues;2;\n0;0.5;\n10;1.5;\n".encode("cp1252"),
    ).traces
    assert [(each.name, each.detector, each.values.tolist()) for each in traces] == [
        ("TRACE 1", "peak", [1.5, 2.5]),
        ("TRACE 3", "quasi-peak", [0.5, 1.5]),
    ]


def test_traces_side_by_side_keep_their_own_frequencies(read):
    first, second = read(
        "scan",
        """
        Trace Detector;Max Peak;;Trace Detector;Average
        Freq. [kHz];Magnitude [dBµV];;Freq. [MHz];Magnitude [dBm]
        150;1;;1;4
        160;2;;2;5
        ;;;3;6
    """,
    ).traces
    assert (first.frequency_hz.tolist(), first.unit, first.detector) == ([150e3, 160e3], "dBµV", "peak")
    assert (second.frequency_hz.tolist(), second.unit, second.detector) == ([1e6, 2e6, 3e6], "dBm", "average")


@pytest.mark.parametrize(
    "text",
    [
        "f (MHz);Pol.;QP (dBµV/m)\n30;H;1\n30;V;3\n40;H;2\n40;V;4\n",
        "Pol.;f (MHz);QP (dBµV/m)\nH;30;1\nH;40;2\nV;30;3\nV;40;4\n",
        "Horizontal\nf (MHz);QP (dBµV/m)\n30;1\n40;2\nVertical\n30;3\n40;4\n",
        ";Horizontal;Vertical\nf (MHz);QP (dBµV/m);QP (dBµV/m)\n30;1;3\n40;2;4\n",
        "f (MHz);QP dBµV/m (H);QP dBµV/m (V)\n30;1;3\n40;2;4\n",
    ],
)
def test_polarisations_become_traces(read, text):
    traces = read("scan", text).traces
    assert [(each.polarisation, each.detector, each.unit, each.values.tolist()) for each in traces] == [
        ("horizontal", "quasi-peak", "dBµV/m", [1, 2]),
        ("vertical", "quasi-peak", "dBµV/m", [3, 4]),
    ]
    assert traces[0].name != traces[1].name


def test_frequencies_that_start_again_begin_another_trace(read):
    reading = read("scan", "f/MHz,Level/dBm\n1,1\n2,2\n1,3\n2,4\n")
    assert [each.values.tolist() for each in reading.traces] == [[1, 2], [3, 4]]
    assert "Line 4" in reading.warnings[0]


def test_a_trace_mode_is_not_taken_for_a_detector(read):
    traces = read("scan", "Detector,Peak\nf/MHz,Max Hold/dBm,Average/dBm\n1,1,0\n2,2,1\n").traces
    assert [each.detector for each in traces] == ["peak", None]


def test_real_and_imaginary_parts_give_the_magnitude(read):
    (trace,) = read("calibration", "freq[Hz];re:Trc1_S21;im:Trc1_S21;\n1e6;0.06;0.08;\n2e6;0;-1;\n").traces
    assert (trace.quantity, trace.unit, trace.values.tolist()) == ("s21", "dB", pytest.approx([-20, 0]))


@pytest.mark.parametrize(
    "text",
    [
        "From (MHz);To (MHz);QP (dBµV)\n0,15;0,5;66 to 56\n0,5;5;56\n5;30;60\n",
        "Frequency range (MHz);Quasi-peak dB(µV)\n0.15 – 0.5;66→56*\n0.5 – 5;56\n> 5 – 30;60\n",
        "Start (MHz),Stop (MHz),QP start (dBuV),QP stop (dBuV)\n0.15,0.5,66,56\n0.5,5,56,56\n5,30,60,60\n",
        "Start freq/MHz,QP start/dBuV,Stop freq/MHz,QP stop/dBuV\n0.15,66,0.5,56\n0.5,56,5,56\n5,60,30,60\n",
        "Frequency (Hz),QP limit (dBuV)\n150000,66\n500000,56\n5000000,56\n5000000,60\n30000000,60\n",
        "Frequency (Hz),QP limit (dBuV)\n30000000,60\n5000000,60\n5000000,56\n500000,56\n150000,66\n",
        "Band;From;To;QP (dBµV)\nLF;150 kHz;500 kHz;66-56\nMF;500 kHz;5 MHz;56\nHF;5 MHz;30 MHz;60\n",
        "Frequency Unit=MHz\nAmplitude Unit=dBuV\nDetector=QP\n[DATA]\n0.15 66 0.5 56\n0.5 56 5 56\n"
        "5 60 30 60\n",
        "QP (dBuV),To (MHz),From (MHz)\n66 to 56,0.5,0.15\n56,5,0.5\n60,30,5\n",
        "Frequency Quasi-peak\nMHz dBuV\n0.15 to 0.5 66→56\n0.5 to 5 56\n5 to 30 60\n",
    ],
)
def test_a_limit_is_read_as_segments(read, text):
    (trace,) = read("limit", text).traces
    assert trace.segments == [(150e3, 500e3, 66, 56), (500e3, 5e6, 56, 56), (5e6, 30e6, 60, 60)]
    assert (trace.unit, trace.detector) == ("dBµV", "quasi-peak")


def test_limit_bands_keep_their_order_gaps_and_overlaps(read):
    text = ",,class 5,,class 4,\nfreq_low,freq_high,peak,avg,peak,avg\n76,108,4,-16,10,-10\n41,88,0,-,6,-4\n"
    traces = read("limit", text, frequency_unit="MHz", unit="dBuA").traces
    assert [each.name for each in traces] == ["class 5 peak", "class 5 avg", "class 4 peak", "class 4 avg"]
    assert traces[0].segments == [(76e6, 108e6, 4, 4), (41e6, 88e6, 0, 0)]
    assert traces[1].segments == [(76e6, 108e6, -16, -16)]


@pytest.mark.parametrize("none", ["", "-", "+1000"])
def test_an_empty_level_is_a_gap_in_a_limit(read, none):
    (trace,) = read("limit", f"f/MHz;Limit/dBµV\n1;10\n2;10\n2;{none}\n5;20\n6;20\n").traces
    assert trace.segments == [(1e6, 2e6, 10, 10), (5e6, 6e6, 20, 20)]
