package tabular

import (
	"errors"
	"testing"
	"time"

	"ridewire/internal/transit"
)

// rowWith returns a row whose only field has the value.
func rowWith(value string, order DateOrder) *Row {
	table := &Table{options: &Options{DateOrder: order}, schema: testSchema, layout: layout{columns: []int{0}}}
	table.dateOrder = func() (DateOrder, error) { return OrderFromFile, nil }
	return &Row{table: table, record: record{cells: [][]byte{[]byte(value)}}}
}

const march1 transit.Date = 20148

var (
	dateForms = []string{
		"20250301", "20250301.0", "2025-03-01", "2025/3/1", "2025.03.01", "01.03.2025", "1.3.25", "1-Mar-2025", "01-MAR-25",
		"1 March 2025", "Mar 1, 2025", "2025-Mar-01", "2025-03-01 00:00:00", "2025-03-01T00:00:00.000Z", "1-Mar-2025 12:00 AM",
	}
	timeForms = map[string]Time{
		"8:05":                          {Seconds: 29100},
		"08:05:00":                      {Seconds: 29100},
		"08:05:00.750":                  {Seconds: 29100},
		"8:05 AM":                       {Seconds: 29100},
		"8:05:30\u202fp.m.":             {Seconds: 72330},
		"12:10am":                       {Seconds: 600},
		"12:10 PM":                      {Seconds: 43800},
		"27:40:00":                      {Seconds: 99600},
		"2025-03-01 8:05":               {Seconds: 29100, Date: march1, HasDate: true},
		"01.03.2025, 8:05 PM":           {Seconds: 72300, Date: march1, HasDate: true},
		"2025-03-01T08:05:00Z":          {Seconds: 29100, Date: march1, HasDate: true, HasOffset: true},
		"2025-03-01 08:05:00 UTC":       {Seconds: 29100, Date: march1, HasDate: true, HasOffset: true},
		"2025-03-01 08:05:00-05":        {Seconds: 29100, Date: march1, Offset: -18000, HasDate: true, HasOffset: true},
		"2025-03-01T08:05:00.123+05:30": {Seconds: 29100, Date: march1, Offset: 19800, HasDate: true, HasOffset: true},
		"20250301080500":                {Seconds: 29100, Date: march1, HasDate: true},
		"202503010805":                  {Seconds: 29100, Date: march1, HasDate: true},
		"20250301T080500Z":              {Seconds: 29100, Date: march1, HasDate: true, HasOffset: true},
		"01-MAR-25 08.05.00.000000 PM":  {Seconds: 72300, Date: march1, HasDate: true},
		"01-MAR-25 08.05.00 AM +01:00":  {Seconds: 29100, Date: march1, Offset: 3600, HasDate: true, HasOffset: true},
		"2025-03-01-08.05.00.000000":    {Seconds: 29100, Date: march1, HasDate: true},
		"08.05.00 PM":                   {Seconds: 72300},
		"1740816300":                    {Seconds: 29100, Date: march1, HasDate: true, HasOffset: true},
		"1740816300.5":                  {Seconds: 29100, Date: march1, HasDate: true, HasOffset: true},
		"1740816300250":                 {Seconds: 29100, Date: march1, HasDate: true, HasOffset: true},
		"2025-03-01T08:05:00 +0100":     {Seconds: 29100, Date: march1, Offset: 3600, HasDate: true, HasOffset: true},
	}
)

func TestDates(t *testing.T) {
	for _, form := range dateForms {
		if got, err := rowWith(form, OrderFromFile).Date(0); got != march1 || err != nil {
			t.Errorf("%q: got %s, %v", form, got, err)
		}
	}
	for form, order := range map[string]DateOrder{"01/03/2025": DayFirst, "3-1-2025": MonthFirst, "01.03.2025": MonthFirst} {
		if got, err := rowWith(form, order).Date(0); got != march1 || err != nil {
			t.Errorf("%q in order %d: got %s, %v", form, order, got, err)
		}
	}
	for form, want := range map[string]error{
		"": ErrMissing, "NA": ErrMissing, "45717": ErrSerial, "2025-02-29": ErrDate, "20251301": ErrDate, "2025-03": ErrDate,
		"2025-03/01": ErrDate, "2025-03-011": ErrDate, "2025-03-01 08:00": ErrDate, "31/31/2025": ErrDate, "Total": ErrDate,
	} {
		if _, err := rowWith(form, OrderFromFile).Date(0); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", form, err, want)
		}
	}
}

func TestCivilDateAgreesWithPackageTime(t *testing.T) {
	for year := 1896; year <= 2104; year++ {
		for month := 1; month <= 12; month++ {
			for _, day := range []int{1, 28, 29, 30, 31, 32} {
				want := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
				if got, ok := civilDate(year, month, day); ok != (want.Day() == day) || ok && got != transit.DateOf(want) {
					t.Fatalf("%d-%d-%d: got %s, %v", year, month, day, got, ok)
				}
			}
		}
	}
}

func TestTimes(t *testing.T) {
	for form, want := range timeForms {
		if got, err := rowWith(form, OrderFromFile).Time(0); got != want || err != nil {
			t.Errorf("%q: got %+v, %v", form, got, err)
		}
	}
	for _, form := range []string{"805", "8.05", "0.3368", "8:60", "13:00 PM", "-1:00", "999:00", "8:05+01:00", "2025-03-01", "2025-03-01 08:05 EST"} {
		if got, err := rowWith(form, OrderFromFile).Time(0); !errors.Is(err, ErrTime) {
			t.Errorf("%q: got %+v, %v", form, got, err)
		}
	}
}

func TestATimestampSavedAsANumberSaysSo(t *testing.T) {
	if _, err := rowWith("45719.3336921296", OrderFromFile).Time(0); !errors.Is(err, ErrSerial) {
		t.Errorf("got %v", err)
	}
}

func TestDegrees(t *testing.T) {
	for form, want := range map[string]float64{"40.418": 40.418, "40,418": 40.418, "\u22123,7095": -3.7095} {
		if got, err := rowWith(form, OrderFromFile).Degrees(0); got != want || err != nil {
			t.Errorf("%q: got %v, %v", form, got, err)
		}
	}
}

func TestWholeNumbers(t *testing.T) {
	for form, want := range map[string]int32{"3": 3, "003": 3, "+3": 3, "3.0": 3, "3,00": 3, "3e1": 30, "-3": -3, "\u22123": -3} {
		if got, err := rowWith(form, OrderFromFile).Int(0); got != want || err != nil {
			t.Errorf("%q: got %d, %v", form, got, err)
		}
	}
	for form, want := range map[string]error{
		"NaN": ErrMissing, "2.5": ErrFraction, "2,5": ErrFraction, "1,000": ErrNumber, "inf": ErrNumber, "0x10": ErrNumber,
		"#DIV/0!": ErrNumber, "45%": ErrNumber, "99999999999": ErrRange,
	} {
		if _, err := rowWith(form, OrderFromFile).Int(0); !errors.Is(err, want) {
			t.Errorf("%q: got %v, want %v", form, err, want)
		}
	}
}

func TestAPointThatMayGroupThousandsIsRefused(t *testing.T) {
	row := rowWith("1.000", OrderFromFile)
	if n, err := row.Int(0); n != 1 || err != nil {
		t.Errorf("got %d, %v", n, err)
	}
	row.table.delimiter = ';'
	if n, err := row.Int(0); !errors.Is(err, ErrNumber) {
		t.Errorf("among semicolons: got %d, %v", n, err)
	}
}

// FuzzValues checks that whatever is accepted is in range, and that a date reads back from its plain form.
func FuzzValues(f *testing.F) {
	for _, form := range dateForms {
		f.Add(form, false)
	}
	for form := range timeForms {
		f.Add(form, true)
	}
	f.Fuzz(func(t *testing.T, value string, inWorkbook bool) {
		row := rowWith(value, DayFirst)
		if inWorkbook {
			row.table.serialEpoch = epoch1900
		}
		if date, err := row.Date(0); err == nil {
			if again, err := rowWith(date.String(), DayFirst).Date(0); again != date || err != nil {
				t.Errorf("%q is %s, which reads back as %s, %v", value, date, again, err)
			}
		}
		if got, err := row.Time(0); err == nil && (got.Seconds < 0 || got.Seconds > maxDays*secondsPerDay) {
			t.Errorf("%q is %+v", value, got)
		}
		if n, err := row.Int(0); err == nil {
			if number, err := row.Degrees(0); number != float64(n) || err != nil {
				t.Errorf("%q is %d and %v, %v", value, n, number, err)
			}
		}
	})
}
