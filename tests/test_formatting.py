from cbvar.formatting import exact, money, percent


def test_numbers_read_well_at_any_size():
    amounts = [0.0993, 0.5, 64, 1104.896, 13_914.57, 500_000]
    assert list(map(money, amounts)) == [
        "0.0993",
        "0.50",
        "64.00",
        "1,104.90",
        "13,914.6",
        "500,000",
    ]
    assert list(map(percent, [0, 0.0001, 0.2444, 0.9998, 1])) == [
        "0%",
        "0.01%",
        "24.4%",
        "99.98%",
        "100%",
    ]


def test_typed_amounts_keep_their_digits():
    amounts = [13_333.65, 1000, 101.86, 0.123456, 1_234_567.891]
    assert list(map(exact, amounts)) == [
        "13,333.65",
        "1,000",
        "101.86",
        "0.123456",
        "1,234,567.891",
    ]
