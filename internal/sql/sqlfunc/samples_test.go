package sqlfunc

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqltype"
)

// A sampler returns the text of a random argument.
type sampler func(r *rand.Rand) string

// oneOf picks among choices that are separated by ¦ or by lines.
func oneOf(choices string) sampler {
	list := strings.Split(strings.ReplaceAll(choices, "\n", "¦"), "¦")
	return func(r *rand.Rand) string { return list[r.IntN(len(list))] }
}

func either(samplers ...sampler) sampler {
	return func(r *rand.Rand) string { return samplers[r.IntN(len(samplers))](r) }
}

func joined(samplers ...sampler) sampler {
	return func(r *rand.Rand) (text string) {
		for _, sample := range samplers {
			text += sample(r)
		}
		return text
	}
}

func upTo(n int, sample sampler) sampler {
	return func(r *rand.Rand) (text string) {
		for range 1 + r.IntN(n) {
			text += sample(r)
		}
		return text
	}
}

func between(low, high int) sampler {
	return func(r *rand.Rand) string { return strconv.Itoa(low + r.IntN(high-low+1)) }
}

func randomDate(r *rand.Rand) string {
	return fmt.Sprintf("%d-%d-%d", 1995+r.IntN(40), 1+r.IntN(12), 1+r.IntN(28))
}

func randomClock(r *rand.Rand) string {
	return fmt.Sprintf("%d:%d:%d", r.IntN(24), r.IntN(60), r.IntN(60)) + oneOf("¦¦.5¦.123456")(r)
}

var (
	small    = either(between(0, 3), between(-3, 12))
	fraction = joined(between(-20, 120), oneOf("."), upTo(6, between(0, 9)))
	real     = either(small, fraction, fraction, joined(fraction, oneOf("e"), between(-12, 12)),
		oneOf("0.5¦-0.5¦2.5¦0.25¦0.999¦1.0001¦30¦45¦90¦180¦1000¦0.00¦NaN¦Infinity¦-Infinity¦1e30¦1e-30"))
	dates      = either(randomDate, randomDate, oneOf("2024-02-29¦2025-01-31¦2024-12-30¦2021-01-03¦2000-01-01¦1969-12-31¦0044-03-15 BC¦0001-01-01¦infinity¦-infinity"))
	timestamps = either(joined(randomDate, oneOf(" "), randomClock), dates,
		oneOf("2025-03-30 02:30¦2025-03-29 02:30¦2025-10-26 02:30¦2025-10-26 00:30Z¦2025-10-25 02:30¦1999-12-31 23:59:59.5"))
	words = either(oneOf("¦a¦b¦ ¦,¦abc¦Main St¦a,b,,c¦  pad  ¦ÉCOLE straße¦o'neil-x2y¦a\\b¦select¦12¦t¦日本語"), upTo(8, oneOf("a¦b¦c¦A¦é¦ ¦1¦,")))
	json  = oneOf(`{"a":1,"b":{"a":[1,"b",null]},"c":null}¦{"b": 2, "a": "x\ny", "b": 3}¦{"a":1.0}¦{}¦[]¦[1, 2, [3], {"a": 1}]¦["a","b"]¦[[3]]¦1¦2.50¦"a"¦true¦null`)

	byType = map[*sqltype.Type]sampler{
		sqltype.Bool: oneOf("t¦f"), sqltype.Char: oneOf("a¦r¦¦\\351"), sqltype.OID: oneOf("0¦7¦4000000000"),
		sqltype.Int2:    either(small, small, oneOf("32767¦-32768¦200")),
		sqltype.Int4:    either(small, small, small, between(-3000, 3000), oneOf("2147483647¦-2147483648¦65536")),
		sqltype.Int8:    either(small, small, between(-99999, 99999), oneOf("9223372036854775807¦-9223372036854775808¦4294967296")),
		sqltype.Numeric: either(real, real, real, joined(oneOf("¦-"), upTo(24, between(0, 9)), oneOf("."), upTo(22, between(0, 9)))),
		sqltype.Float4:  real, sqltype.Float8: either(real, real, real, real, oneOf("1e300¦-1e300¦1e-300¦-0")),
		sqltype.Date: dates, sqltype.Timestamp: timestamps, sqltype.TimestampTZ: timestamps,
		sqltype.Time: either(randomClock, randomClock, oneOf("00:00¦24:00¦12:00")),
		sqltype.Interval: either(oneOf("0¦1 day¦15 min¦1 mon¦-1 day¦24 hours¦1 year¦-90 min¦2 hours"),
			joined(between(-30, 30), oneOf(" mons "), between(-45, 45), oneOf(" days "), oneOf("+¦-¦+1"), randomClock)),
		sqltype.Text: words, sqltype.Varchar: words, sqltype.BPChar: words,
		sqltype.Name: upTo(8, oneOf("a¦b¦c¦A¦_¦ ¦1")),
		sqltype.JSON: json, sqltype.JSONB: json,
	}
)

var (
	units = oneOf(`microseconds¦milliseconds¦second¦minute¦hour¦DAY¦week¦month¦quarter¦year¦decade¦century¦millennium¦epoch¦julian¦isoyear
dow¦isodow¦doy¦timezone¦timezone_hour¦timezone_minute¦mins¦fortnight`)
	zones   = oneOf("UTC¦Europe/Madrid¦america/new_york¦Asia/Kolkata¦CET¦PST¦UTC+3¦+03:00¦-2¦Nowhere")
	regexps = either(oneOf(`[0-9]+¦^(\w+) (\w+)$¦(a|ab)(c|bcd)?¦\s*,\s*¦¦(?i)ST¦\yst¦\m\w¦\w\M¦[[:upper:]]+¦^(.*?)\s*b¦(.*?),¦a(?=b)¦(?<!a)b¦[^\W\d]+¦(x)?a¦a{2¦a{¦[a¦(a¦*a¦a**¦\q¦[b-a]¦***=a.¦[]a-]¦(a)\1¦\x61\u0062`),
		upTo(4, joined(oneOf(`a¦b¦.¦[ab]¦[^a]¦\w¦\d¦\S¦(a)¦(b|c)¦(\w+)¦(?:ab)¦é¦ `), oneOf("¦¦¦*¦+¦?¦*?¦+?¦{2}¦{1,2}"))))
	regexpFlags  = oneOf("¦¦i¦g¦gi¦n¦x¦z")
	timeKeywords = oneOf(`YYYY¦YYY¦YY¦Y¦Y,YYY¦IYYY¦IY¦MM¦Mon¦MONTH¦month¦DD¦DDD¦D¦ID¦IDDD¦Day¦DY¦dy¦HH¦HH24¦hh12¦MI¦SS¦MS¦US¦FF2¦SSSS¦AM¦p.m.¦BC¦a.d.
W¦WW¦IW¦CC¦J¦Q¦RM¦rm¦TZ¦tz¦TZH¦TZM¦OF¦"at"¦T¦x\"`)
	timeTemplates   = upTo(4, joined(oneOf("¦¦¦FM¦TM"), timeKeywords, oneOf("¦¦¦¦th¦TH"), oneOf("¦ ¦-¦:")))
	numberTemplates = either(oneOf(`RN¦FMrn¦9.99EEEE¦999V99¦999th¦FM9999TH¦¦9.9.9¦S9MI¦"No. "000¦FM990.0%`),
		joined(oneOf("¦¦FM¦FM¦S¦FMS¦MI¦SG¦L¦PL"), oneOf("¦9¦0¦999¦990¦0999¦9,999¦9G999G990¦9099"), oneOf("¦¦.9¦.00¦D999¦.099¦.90¦."), oneOf("¦¦¦¦S¦MI¦PR¦ %")))
)

// byPlace overrides the samples of some arguments. The first pattern to match "name/type/place" wins.
var byPlace = []struct {
	pattern *regexp.Regexp
	sample  sampler
}{
	{regexp.MustCompile(`^(extract|date_part|date_trunc)/text/0`), units},
	{regexp.MustCompile(`^(timezone|date_trunc|make_timestamptz)/text/`), zones},
	{regexp.MustCompile(`^make_(date|timestamp.*)/int4/0`), oneOf("2024¦2025¦-44¦0")},
	{regexp.MustCompile(`^make_.*/int4/`), either(between(1, 12), between(1, 12), between(1, 12), between(-1, 62))},
	{regexp.MustCompile(`^make_.*/float8/`), oneOf("0¦7.25¦59.9999999¦60¦61¦-1")},
	{regexp.MustCompile(`^!?~~\*?/text/1|^like_escape/text/0`), upTo(4, oneOf(`%¦%¦_¦a¦b¦A¦é¦\%¦\a¦#`))},
	{regexp.MustCompile(`^(like_escape|similar_to_escape)/text/1|^substring/text/2`), oneOf(`#¦#¦\¦¦ab`)},
	{regexp.MustCompile(`^similar_to_escape/text/0`), upTo(6, oneOf(`%¦_¦a¦(b|c)¦[a%]¦[^]_]¦[[:alpha:]_]¦#"¦\¦.¦#%`))},
	{regexp.MustCompile(`^substring/text/1`), either(regexps, oneOf(`%#"b_#"%¦#"%#"¦a#"%#"c`))},
	{regexp.MustCompile(`^(!?~\*?|regexp_.*)/text/1`), regexps},
	{regexp.MustCompile(`^regexp_replace/text/2`), oneOf(`¦X¦<\1>¦\&\&¦\\¦\q\`)},
	{regexp.MustCompile(`^regexp_.*/text/[2-9]`), regexpFlags},
	{regexp.MustCompile(`^regexp_.*/int4/`), oneOf("1¦1¦1¦1¦1¦1¦2¦2¦0¦5")},
	{regexp.MustCompile(`^format/text/0`), upTo(3, oneOf(`%s¦%s¦%I¦%L¦%%¦ a¦%2$s¦%1$-6s¦%5s¦%*s¦%d`))},
	{regexp.MustCompile(`normalize.*/text/1`), oneOf("NFC¦NFD¦nfkc¦NFKD¦x")},
	{regexp.MustCompile(`^to_number/text/0`), oneOf("12¦-12.5¦1,234.56¦ 12¦12-¦<5>¦$3.20¦007¦+4¦x¦1234567¦.5")},
	{regexp.MustCompile(`^to_number/text/1`), numberTemplates},
	{regexp.MustCompile(`^(->>?|-|\?|json.*path.*)/text/`), oneOf("a¦b¦c¦0¦-1¦2")},
	{regexp.MustCompile(`^(#>>?|#?-|\?.|jsonb_set)/_text/`), oneOf("{}¦{a}¦{b,a}¦{b,a,1}¦{2,0}¦{-1,a}¦{9}¦{-9}¦{z}¦{z,y}¦{a,NULL}")},
	{regexp.MustCompile(`^array_fill/_int4/`), oneOf("{0}¦{3}¦{}¦{NULL}¦{2,2}")},
	{regexp.MustCompile(`^percentile.*/float8/0`), oneOf("0¦1¦0.5¦0.9¦0.33¦0.25¦1.5")},
	{regexp.MustCompile(`^percentile.*/_float8/0`), oneOf("{}¦{0.5,NULL,0.1}¦{0,0.95,1}¦{-1}")},
	{regexp.MustCompile(`^(std|var|co[rv]|regr).*/float[48]/`), either(small, fraction, fraction, oneOf("1e6¦0¦2¦NaN¦Infinity"))},
	{regexp.MustCompile(`^(factorial|repeat|.pad|round|trunc)/int[48]/`), either(small, between(-30, 60))},
	{regexp.MustCompile(`^(\^|power|pow)/numeric/1`), either(small, small, fraction, oneOf("0.5¦-0.5¦NaN¦Infinity¦-Infinity¦1e10¦5000"))},
}

// datesByTemplate pairs input with templates, since random text would hardly ever fit.
var datesByTemplate = oneOf(`2025-03-30~YYYY-MM-DD¦20250330~YYYYMMDD¦2025033~YYYYMMDD¦30/3/25~DD/MM/YY¦30 Mar 2025~DD Mon YYYY¦MARCH 5, 1999~Month DD, YYYY
2025-02-30~YYYY-MM-DD¦2025-13~YYYY-MM¦2025-03~YYYY-MM-DD¦2025-03-30 02:30:05.25~YYYY-MM-DD HH24:MI:SS.MS¦2025-03-30T14:05~YYYY-MM-DD"T"HH24:MI
3/30/2025 12:05 am~MM/DD/YYYY HH:MI AM¦14:05~HH:MI¦25:00~HH24:MI¦2025 14 3~IYYY IW ID¦2025-14~IYYY-IW¦2025 14~YYYY WW¦2024 366~YYYY DDD¦2025 366~YYYY DDD
2025 14 3~IYYY MM DD¦2460765~J¦44 BC~YYYY BC¦21 25~CC YY¦  2025   03~YYYY MM¦2025/03~YYYY  MM¦2025  03~FXYYYY MM¦Sun 1st XI 2025~Dy DDth RM YYYY¦x~YYYY
2025-03-30 08:00 -03:30~YYYY-MM-DD HH24:MI TZH:TZM¦2025-03-30 08 -03~YYYY-MM-DD HH24 TZH¦2025 CET~YYYY TZ¦1.126~SS.FF2¦45000~SSSS¦2025 2~YYYY Q¦2025 3 4~YYYY MM MM¦~¦975~YYY`)

func samplerFor(f *Func, types []*sqltype.Type, place int) sampler {
	t := types[place]
	key := fmt.Sprintf("%s/%s/%d", f.Name, t.Name, place)
	for _, override := range byPlace {
		if !f.Cast && override.pattern.MatchString(key) {
			return override.sample
		}
	}
	switch {
	case key == "to_char/text/1" && types[0].Category == 'N':
		return numberTemplates
	case key == "to_char/text/1":
		return timeTemplates
	case f.Cast && t.Category == 'S':
		return either(words, samplerOf(f.Returns))
	default:
		return samplerOf(t)
	}
}

func samplerOf(t *sqltype.Type) sampler {
	if t.Elem == nil {
		return byType[t]
	}
	return func(r *rand.Rand) string {
		elements := make([]value, r.IntN(5))
		for i := range elements {
			elements[i] = nullIf(r.IntN(8) == 0, byType[t.Elem](r))
		}
		return sqltype.Format(sqltype.Text.Array, elements, nil)
	}
}
