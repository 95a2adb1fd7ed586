package sqltype_test

import (
	"encoding/hex"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/lib/pq"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/pgtest"
)

var (
	samples = flag.Int("samples", 200, "random inputs for each type")
	seed    = flag.Uint64("seed", 1, "seed of the random inputs")
)

func list(s string) []string { return strings.Split(strings.ReplaceAll(s, "\n", "|"), "|") }

var (
	integers = list("0| 12 |+7|-32768|32768|2147483648|-2147483648|4294967296|9223372036854775808|-9223372036854775808|1.5||-|1 2|0x10|1_000")
	numbers  = list(`0|-0|0.000|1.50|.5|5.|.|1e3|1.5E-7|1e|1e+2|-12345678901234567890.123456789|NaN|nan|inf|-Infinity|+inf|1e400|1e-400|1e23|x|
0.0001|0.00001|100000|1000000|1e15|123456789012345|16777216|3.4e39|1e-46|4.9e-324|10000.0001|1_0|1e200000|99999999|0x1F`)
	moments = list(`2025-03-30|2025-3-9 2:30|2025-11-02 01:30|2025-02-30|2024-02-29|0000-01-01|0001-01-01 BC|20250330|250330|2025/03/30|3/30/2025
30/3/2025|3/4/25|2025.03.30|30.03.2025|2025-03-30T08:05:00Z|2025-03-30T08:05:00.123456789+02:00|2025-03-30 08:05:00 +0530|2025-03-30 +02
2025-03-30 08:05:00-03|20250330T080500|20250330 0805|March 30, 2025|30 Mar 2025|30-Mar-2025|2025-Mar-30|Mar-30-25|Sun Mar 30 08:05:00 2025 PST
2025-03-30 8:05 pm|2025-03-30 12:00 AM|2025-03-30 13:00 pm|2025-03-30 24:00:00|2025-03-30 24:00:01|2025-03-30 23:59:60|2025-03-30 08:61
2025-07-01 12:00 Europe/Madrid|2025-07-01 12:00 america/port-au-prince|2025-07-01 12:00 CET|2025-07-01 12:00 UTC+3|2025-07-01 12:00 Japan
2025-07-01 12:00 Mars/Base|2025-07-01 12:00+16|2025.089|2025-089|J2460765|epoch|infinity|-infinity|2025-03|2025|12345-01-01|1800-01-01 12:00
4713-01-01 BC|4715-01-01 BC|5874897-12-31|5874898-01-01|08:05|08:05:07.25|0805|080507|8:05 AM|24:00|25:00|allballs|T08:05|08:05+02|5:07.5|8||x
2025-03-30 at 08:05|2025-03-30 080500-03|1999-01-08 04:05:06 zulu|January 8, 99 BC|99-Jan-08|2100-07-01 12:00|2025-03-30 8 am`)
	intervals = list(`1 day|1|1.5|-1 days +02:03:00|1 year 2 mons 3 days 04:05:06.7|@ 1 hour ago|1.5 years|1.5 months|0.1 weeks|90 minutes|1:30|1:30.5|100:00
1-2|-1-2|1-12|3 4:05:06|1-2 3 4:05:06|-1 2:03|1d 2h|1h30m|15min|2 centuries|1 millennium|3 decades|1 quarter|5 ms|7 microseconds|1 day 1 day
P1Y2M3DT4H5M6S|PT1.5H|P1W|P-1D|P0001-02-03T04:05:06|P00010203T040506|P|PT|P1H|p1d|2147483648 days|178956971 years|9999999999999 hours|day||1 fortnight
- 1 day|+5 seconds|.5 days|1:60|1 mon -1 day 1 sec|-00:00:00.000001|1 hour 02:00|1.0000005 sec|1e2 days`)
	documents = list(`{"b":1,"a":[1, 2.50,{"x":null}],"aa":true,"b":2}| 1e2 |-0|"é\u00e9\n\/\ud83d\ude00"|"\u0000"|[]|{}|[1,]|{"a"}|nul|01||'a'|[1] 2|"<\u2028>"`)
	literals  = map[*sqltype.Type][]string{
		sqltype.Int2: integers, sqltype.Int4: integers, sqltype.Int8: integers, sqltype.OID: integers,
		sqltype.Numeric: numbers, sqltype.Float4: numbers, sqltype.Float8: numbers,
		sqltype.Date: moments, sqltype.Time: moments, sqltype.Timestamp: moments, sqltype.TimestampTZ: moments,
		sqltype.Interval: intervals, sqltype.JSON: documents, sqltype.JSONB: documents,
		sqltype.Bool:       list("t|TRUE| yes |on|o|of|n|0|1|2||tru|truex"),
		sqltype.Char:       list(`a|abc||é|\101|\351`),
		sqltype.Name:       {"stops", strings.Repeat("é", 40)},
		sqltype.Int2Vector: list("1 2 3|7|x"),
		sqltype.Int4.Array: list(`{}|{ }|{1,2}| { 1 , NULL } |{1,}|{,1}|{1|1,2|{1}x|{a}|[1:2]={1,2}|{"1"}`),
		sqltype.Date.Array: list(`{2025-03-30,infinity}|{"0001-01-01 BC"}`),
		sqltype.Text.Array: list(`{a b, c ,"d,e","","null",null,nul\l,"\"\\",a\ }|{"a"b}|{a"b"}|{"a}|{a{b}}|{é}`),
	}
)

// randomLiteral makes input that is mostly valid.
func randomLiteral(r *rand.Rand, t *sqltype.Type) (string, bool) {
	pick := func(choices string) string { return list(choices)[r.IntN(len(list(choices)))] }
	switch {
	case t == sqltype.Float8:
		return strconv.FormatFloat(r.NormFloat64()*math.Pow10(r.IntN(60)-30), 'g', r.IntN(18), 64), true
	case t == sqltype.Float4, t == sqltype.Numeric:
		return fmt.Sprintf("%d.%de%d", r.IntN(2000)-1000, r.IntN(1000000), r.IntN(30)-15), true
	case t == sqltype.Interval:
		amount := func() string { return pick("|-|+") + strconv.Itoa(r.IntN(100)) + pick("||.5|.333") }
		return amount() + pick(" years | mon | decade | w ") + amount() + pick(" days |d | ") + pick("|"+amount()+" hours|12:34:56.7|-1:02") + pick("|| ago"), true
	case t.Category == 'D':
		date := fmt.Sprintf(pick("%d-%02d-%02d|%d%02d%02d|%[2]d/%[3]d/%[1]d|%[3]d Mar %[1]d|Nov %[3]d, %[1]d"), 1960+r.IntN(90), 1+r.IntN(12), 1+r.IntN(31))
		clock := fmt.Sprintf(pick(" %d:%02d|T%02d:%02d:07.25| %02d%02d00| %d:%02d PM "), r.IntN(24), r.IntN(60))
		return date + clock + pick("||Z|+02|-0330| EST| Australia/Lord_Howe| BC"), true
	default:
		return "", false
	}
}

func describeError(err error) string { return "ERROR " + string(sqlerr.From(err).Code) }

// bothForms returns a literal's text and binary output, having checked that the binary form reads back.
func bothForms(t *testing.T, typ *sqltype.Type, literal string, env *sqltype.Env) string {
	v, err := sqltype.Parse(typ, literal, env)
	if err != nil {
		return describeError(err)
	}
	data := sqltype.AppendBinary(nil, typ, v, env)
	if back, err := sqltype.ParseBinary(typ, data, env); err != nil || !sqltype.Identical(v, back) {
		t.Errorf("%s %q came back from its binary form as %v, %v", typ, literal, back, err)
	}
	if text := sqltype.Format(typ, v, env); strings.Contains(text, "NaN") || typ == sqltype.Numeric && strings.Contains(text, "Inf") {
		return text // these have bits that mean nothing
	}
	return sqltype.Format(typ, v, env) + " " + hex.EncodeToString(data)
}

func TestInputAndOutputMatchPostgres(t *testing.T) {
	pg := pgtest.Start(t)
	const zone = "America/New_York"
	location, err := sqltype.LoadTimeZone(zone)
	if err != nil {
		t.Fatal(err)
	}
	env := &sqltype.Env{TimeZone: location, ExtraFloatDigits: 1}
	for typ, inputs := range literals {
		r := rand.New(rand.NewPCG(*seed, uint64(typ.OID)))
		for range *samples {
			if literal, ok := randomLiteral(r, typ); ok {
				inputs = append(inputs[:len(inputs):len(inputs)], literal)
			}
		}
		send := pg.Answers(t, zone, []string{fmt.Sprintf("SELECT typsend FROM pg_type WHERE oid = %d", typ.OID)})[0]
		var queries []string
		for _, literal := range inputs {
			queries = append(queries, fmt.Sprintf(`SELECT concat(v, CASE WHEN v::text !~ 'NaN' AND (v::text !~ 'Inf' OR %t)
				THEN ' ' || encode(%s(v), 'hex') END) FROM (SELECT %s::%q) t (v)`, typ != sqltype.Numeric, send, pq.QuoteLiteral(literal), typ.Name))
		}
		for i, want := range pg.Answers(t, zone, queries) {
			if got := bothForms(t, typ, inputs[i], env); got != want {
				t.Errorf("%s %q: got %s, want %s", typ, inputs[i], got, want)
			}
		}
	}
	t.Run("time zones", func(t *testing.T) { compareTimeZones(t, pg) })
}

func compareTimeZones(t *testing.T, pg *pgtest.Server) {
	names := list("utc|GMT|3|-5.5|+03:00|UTC+3|GMT-02:30|EST5EDT|CET-1CEST,M3.5.0,M10.5.0/3|<+04>-4|INTERVAL '-08:00'|Local|Nowhere|PST|../UTC|200|ABC5DEF")
	installed := pg.Answers(t, "UTC", []string{`SELECT string_agg(lower(name), '|') FROM pg_timezone_names WHERE name !~ '^posix|^localtime'`})
	names = append(names, list(installed[0])...)
	const instants = "{2025-01-15 12:00Z,2025-07-15 12:00Z}"
	var queries []string
	for _, name := range names {
		queries = append(queries, fmt.Sprintf(`SELECT set_config('TimeZone', %s, true) || ' ' || concat(%s::timestamptz[])`, pq.QuoteLiteral(name), pq.QuoteLiteral(instants)))
	}
	times, _ := sqltype.Parse(sqltype.TimestampTZ.Array, instants, nil)
	for i, want := range pg.Answers(t, "UTC", queries) {
		var got string
		if zone, err := sqltype.LoadTimeZone(names[i]); err != nil {
			got = describeError(err)
		} else {
			got = zone.String() + " " + sqltype.Format(sqltype.TimestampTZ.Array, times, &sqltype.Env{TimeZone: zone})
		}
		if got != want {
			t.Errorf("TimeZone %q: got %s, want %s", names[i], got, want)
		}
	}
}
