"""One log, with its times written in many ways. Each must give the same actions."""

import numpy as np
import pandas as pd
import pytest

import graphinf as gi
from graphinf.io.log_source import LogSource
from graphinf.io.logs import read_log
from tests.calibration.cascades import log_of
from tests.support.graphs import graph_of

HOUR = 3600
DAY = 24 * HOUR
FANS = ["bo", "cy", "di", "ed", "flo"]
STAR = graph_of(" ".join(f"ann>{fan}" for fan in FANS))
# On each of ten days, across the end of February, ann acts. One fan follows in three hours, and one in five days.
ACTIONS = [
    (f"tag{day}", node, day * DAY + delay)
    for day in range(10)
    for node, delay in (("ann", 0), (FANS[day % 5], 3 * HOUR), (FANS[(day + 1) % 5], 5 * DAY))
]
ITEMS, NODES, SECONDS = map(list, zip(*ACTIONS, strict=True))
MOMENTS = pd.Timestamp("2024-02-25 09:00") + pd.to_timedelta(SECONDS, "s")
EPOCH = MOMENTS.as_unit("s").astype("int64")
DAYS = [(each + 9 * HOUR) // DAY * DAY for each in SECONDS]


def table(**columns):
    return pd.DataFrame({"item": ITEMS, "node": NODES, **columns})


@pytest.fixture(params=["frame", "csv"])
def matched(request, tmp_path):
    def match(columns, **options):
        if request.param == "frame":
            return log_of(STAR, table(**columns), **options)
        table(**columns).to_csv(tmp_path / "log.csv", index=False)
        return log_of(STAR, tmp_path / "log.csv", **options)

    return match


def warnings_in(caplog):
    return [each.getMessage() for each in caplog.records if each.levelname == "WARNING"]


def seconds(times, **options):
    return read_log(
        LogSource(pd.DataFrame({"item": 1, "node": 1, "time": times}), **options)
    ).times.values.tolist()


@pytest.mark.parametrize(
    ("numbers", "reading", "two_days", "expected"),
    [
        (EPOCH, "seconds since 1970", 2 * DAY, SECONDS),
        (EPOCH * 1.0, "seconds since 1970", 2 * DAY, SECONDS),
        (EPOCH * 10**3, "milliseconds since 1970", 2 * DAY * 10**3, SECONDS),
        (EPOCH * 10**6, "microseconds since 1970", 2 * DAY * 10**6, SECONDS),
        (EPOCH * 10**9, "nanoseconds since 1970", 2 * DAY * 10**9, SECONDS),
        (EPOCH / DAY + 25569, "Excel's serial days", 2, SECONDS),
        (EPOCH // DAY + 25569, "Excel's serial days", 2, DAYS),
        (MOMENTS.strftime("%Y%m%d").astype(int), "dates like %Y%m%d", None, DAYS),
        (MOMENTS.strftime("%Y%m%d%H").astype(int), "dates like %Y%m%d%H", None, SECONDS),
        (MOMENTS.strftime("%Y%m%d%H%M").astype(int), "dates like %Y%m%d%H%M", None, SECONDS),
        (MOMENTS.strftime("%Y%m%d%H%M%S").astype(int), "dates like %Y%m%d%H%M%S", None, SECONDS),
    ],
)
def test_numbers_that_are_dates(matched, notes, caplog, numbers, reading, two_days, expected):
    log = matched({"time": numbers}, window="2d")
    assert (log.actions.times.tolist(), log.window) == (expected, 2 * DAY)
    assert "2024-02-25 to 2024-03-10" in notes()
    assert f"times read as {reading}." in notes()
    assert not warnings_in(caplog)
    if two_days is None:
        log = matched({"time": numbers}, window=200)
        assert (log.actions.times.tolist(), log.window) == (list(numbers - numbers.min()), 200)
        assert ["look like dates" in each for each in warnings_in(caplog)] == [True]
    else:
        assert matched({"time": numbers}, window=two_days).window == pytest.approx(2 * DAY, rel=1e-12)


def test_a_plain_window_keeps_numbers_that_spell_months():
    assert seconds([200001, 200012, 200101], window=2) == [0, 11, 100]
    assert seconds([200001] * 20 + [200013], window="2")[-1] == 12
    assert seconds([200001, 200002], window="2d") == [0, 31 * DAY]
    assert seconds([20240229, 20240301], window=2, time_unit="d") == [0, DAY]


def test_a_gap_of_just_the_window_stays_within_it():
    starts = 1_700_000_000_000 + 1_000_003 * np.arange(200)
    pairs = pd.DataFrame({"item": np.arange(400) // 2, "node": ["ann", "bo"] * 200})
    log = log_of(STAR, pairs.assign(time=np.c_[starts, starts + 1100].ravel()), window=1100)
    first, second = log.actions.times.reshape(-1, 2).T
    assert (second - first <= log.window).all()
    assert (second <= first + log.window).all()


def test_serial_days_give_whole_minutes():
    assert seconds([45347.3784722222, 45347.3791666667]) == [0, 60]


def test_other_numbers_need_their_unit(matched):
    hours = {"time": [each // HOUR for each in SECONDS]}
    with pytest.raises(
        gi.InputError, match=r"plain numbers, 0 to 336. Say what they count, as in time_unit="
    ):
        matched(hours, window="2d")
    assert matched(hours, window=48).window == 48
    for window in ("2d", 48):
        log = matched(hours, window=window, time_unit="h")
        assert (log.actions.times.tolist(), log.window) == (SECONDS, 2 * DAY)
    assert matched({"time": EPOCH}, time_unit="ms").actions.times[1] == 10.8
    with pytest.raises(gi.InputError, match="time_unit is one of"):
        matched(hours, time_unit="hours")


def test_a_stray_among_numeric_dates_is_named(caplog):
    with pytest.raises(gi.InputError, match="row 30: '20240231' is no time like the others"):
        seconds([*MOMENTS.strftime("%Y%m%d").astype(int)[:-1], 20240231])
    seconds(np.linspace(0, 4e9, 500))
    assert not warnings_in(caplog)
    for stray in (0, EPOCH[0] * 1000):
        seconds([*EPOCH, stray])
        assert f"Row 31 has the time {stray}, among others that look like seconds" in warnings_in(caplog)[-1]


def test_dates_without_a_clock_are_whole_days_apart():
    days = pd.date_range("2024-03-29", periods=5)
    for dates in (
        days,
        days.tz_localize("Europe/Paris"),
        days.date,
        days.strftime("%d %b %Y"),
        days.as_unit("ns"),
    ):
        assert seconds(dates) == [DAY * day for day in range(5)]
    assert seconds([202312, 202401]) == [0, 31 * DAY]


DATE = MOMENTS.strftime("%Y-%m-%d")


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"date": DATE, "hour": MOMENTS.hour}, {}),
        ({"date": DATE, "hour": MOMENTS.hour}, {"time_column": "hour"}),
        ({"Datum": DATE, "Uhrzeit": MOMENTS.strftime("%H:%M")}, {"time_column": "Uhrzeit"}),
        ({"order_date": MOMENTS.normalize(), "hour_of_day": MOMENTS.strftime("%I %p")}, {}),
        ({"day": DATE, "Time of day": MOMENTS.time}, {}),
        ({"date": MOMENTS.strftime("%Y%m%d").astype(int), "time": MOMENTS.strftime("%I:%M %p")}, {}),
        ({"date": DATE, "time": MOMENTS.strftime("%H:%M EST")}, {}),
        ({"date": DATE, "time": MOMENTS.strftime("%H:%M")}, {"time_format": "%Y-%m-%d %H:%M"}),
        ({"year": MOMENTS.year, "month": MOMENTS.month, "day": MOMENTS.day, "hour": MOMENTS.hour}, {}),
        ({"year": MOMENTS.year, "month": MOMENTS.month_name(), "day": MOMENTS.day, "hour": MOMENTS.hour}, {}),
        ({"created_at": MOMENTS, "hour": MOMENTS.hour}, {}),
    ],
)
def test_a_time_in_several_columns_is_joined(matched, caplog, columns, options):
    assert matched(columns, **options).actions.times.tolist() == SECONDS
    assert not warnings_in(caplog)


def test_minutes_and_seconds_are_joined_too(matched, notes):
    log = matched({"date": DATE, "hour": MOMENTS.hour, "minute": np.arange(30), "second": np.arange(30)})
    assert log.actions.times.tolist() == (SECONDS + 61 * np.arange(30)).tolist()
    assert "time from 'date', 'hour', 'minute' and 'second'" in notes()


@pytest.mark.parametrize(
    ("columns", "options", "left_out"),
    [
        ({"date": DATE, "hour": MOMENTS.hour * 100}, {}, "hour"),
        ({"date": DATE, "hour": MOMENTS.hour}, {"time_column": "date"}, "hour"),
        ({"date": DATE, "Uhrzeit": MOMENTS.strftime("%H:%M")}, {}, "Uhrzeit"),
        ({"day": MOMENTS.day_of_year, "hour": MOMENTS.hour}, {}, "hour"),
        ({"month": MOMENTS.month, "day": MOMENTS.day}, {}, "month"),
        ({"date": DATE, "time": MOMENTS.hour * 100}, {"time_column": "time"}, "date"),
        ({"date": DATE, "time": MOMENTS.strftime("1899-12-31 %H:%M")}, {}, "date"),
        ({"time": MOMENTS, "Time zone": ["EST", "PST"] * 15}, {}, "Time zone"),
    ],
)
def test_a_part_that_is_not_joined_is_named(matched, caplog, columns, options, left_out):
    matched(columns, **options)
    (warning,) = warnings_in(caplog)
    assert f"without {left_out!r}" in warning


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        (["2024-03-01 09:00:00 EST", "2024-03-01 09:00:00 PDT"], 2),
        (["Fri Mar 01 09:00:00 EST 2024", "Fri Mar 01 15:00:00 UTC 2024"], 1),
        (["Fri, 01 Mar 2024 09:00:00 GMT", "Fri, 01 Mar 2024 09:00:00 EST"], 5),
        (["3/13/2024 9:00 AM CET", "3/13/2024 9:00 PM AEDT"], 2),
        (["2024-03-10 01:00 CST", "2024-03-10 03:00 CDT"], 1),
        (["2024-03-31 00:00 GMT", "2024-03-31 02:00 BST"], 1),
        (["2024-03-10 01:00 ET", "2024-03-10 03:00 ET"], 1),
        (["2024-07-01 09:00 Europe/Paris", "2024-07-01T09:00[Europe/London]"], 1),
        (["2024-07-01 09:00 (EDT)", "2024-07-01T14:00Z"], 1),
        (["2024-03-01 09:00:00 +0800 CST", "2024-03-01 09:00:00 -0600 CST"], 14),
        (["2024-03-01 09:00 IST", "2024-03-01 10:00 IST"], 1),
    ],
)
def test_named_zones(caplog, times, hours):
    assert seconds(times) == [0, hours * HOUR]
    assert not warnings_in(caplog)


def test_named_zones_under_a_format():
    times = ["01/03/2024 09:00 EST", "01/03/2024 09:00 PDT"]
    for time_format in ("%d/%m/%Y %H:%M %Z", "%d/%m/%Y"):
        assert seconds(times, time_format=time_format) == [0, 2 * HOUR]


@pytest.mark.parametrize(
    ("zone", "fault"),
    [("IST", "has several meanings"), ("CST", "has several meanings"), ("XYZ", "is not known")],
)
def test_a_zone_in_doubt_is_named(notes, zone, fault):
    seconds([f"2024-03-01 09:00 {zone}", f"2024-03-01 10:00 {zone}"])
    assert f"{zone!r} {fault}" in notes()
    with pytest.raises(gi.InputError, match=f"{zone!r} {fault}"):
        seconds([f"2024-03-01 09:00 {zone}", "2024-03-01 09:00 EST"])


def test_items_that_never_repeat_are_refused():
    posts = table(time=MOMENTS, tweet_id=range(30)).rename(columns={"item": "about"})
    with pytest.raises(gi.InputError, match=r"No item in the log has actions by two nodes.*item_column="):
        gi.fit(STAR, posts)
    assert log_of(STAR, posts, item_column="about").item_count == 10


def test_leftover_numbers_are_doubted_as_items(caplog):
    sales = table(time=MOMENTS, price=[9.99, 5.0] * 15).drop(columns="item")
    log_of(STAR, sales, item_column="price")
    assert not warnings_in(caplog)
    log_of(STAR, sales)
    assert 'If they are, say item_column="price"' in warnings_in(caplog)[0]
