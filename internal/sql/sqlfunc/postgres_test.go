package sqlfunc

import (
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lib/pq"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/pgtest"
)

var (
	samples = flag.Int("samples", 20, "random calls of each function")
	seed    = flag.Uint64("seed", 1, "seed of the random arguments")
)

const (
	testZone = "Europe/Madrid"
	// mostRows is how many rows of a set-returning function are compared.
	mostRows = 20
)

func testEnv(t *testing.T) *sqltype.Env {
	zone, err := sqltype.LoadTimeZone(testZone)
	if err != nil {
		t.Fatal(err)
	}
	return &sqltype.Env{TimeZone: zone, ExtraFloatDigits: 1}
}

func everyFunc() []*Func {
	return slices.Concat(All(), slices.Concat(slices.Collect(maps.Values(operators))...))
}

func isOperator(f *Func) bool { return Operators(f.Name) != nil }

func signature(f *Func) string {
	names := make([]string, len(f.Args))
	for i, t := range f.Args {
		names[i] = t.Name
	}
	return fmt.Sprintf("%s(%s)", f.Name, strings.Join(names, ","))
}

func TestMatchesPostgres(t *testing.T) {
	pg := pgtest.Start(t)
	t.Run("signatures", func(t *testing.T) { compareSignatures(t, pg) })
	t.Run("cast contexts", func(t *testing.T) { compareCastContexts(t, pg) })
	t.Run("modifiers", func(t *testing.T) { compareModifiers(t, pg) })
	for _, f := range append(everyFunc(), sampledCasts()...) {
		readsClock := len(f.Args) == 0 && f.Returns == sqltype.TimestampTZ || f.Name == "age" && len(f.Args) == 1
		inWholeQueries := f.Kind == OrderedSet && f.Variadic || f.Returns == sqltype.Record // other tests compare these
		if (f.Eval != nil || f.Rows != nil || f.Fold != nil) && !f.Volatile && !readsClock && !inWholeQueries && signature(f) != "array_agg(anyarray)" {
			t.Run(signature(f), func(t *testing.T) { compareCalls(t, pg, f) })
		}
	}
}

func compareSignatures(t *testing.T, pg *pgtest.Server) {
	funcs := slices.DeleteFunc(everyFunc(), func(f *Func) bool { return f.Name == "greatest" || f.Name == "least" }) // syntax there
	var queries, expected []string
	for _, f := range funcs {
		oids := make([]string, len(f.Args))
		for i, arg := range f.Args {
			if f.Variadic && i == len(f.Args)-1 && arg.Array != nil {
				arg = arg.Array
			}
			oids[i] = fmt.Sprint(arg.OID)
		}
		source := fmt.Sprintf("pg_proc WHERE proname = '%s'", f.Name)
		if isOperator(f) {
			source = fmt.Sprintf("pg_proc p, pg_operator WHERE p.oid = oprcode AND oprname = '%s'", f.Name)
		}
		queries = append(queries, fmt.Sprintf(`SELECT concat_ws(' ', prorettype, prokind, proretset::text, (provariadic <> 0 AND %t)::text, pronargdefaults)
			FROM %s AND proargtypes::text = '%s'`, !isOperator(f), source, strings.Join(oids, " ")))
		expected = append(expected, fmt.Sprintf("%d %c %t %t %d", f.Returns.OID, "ffaaw"[f.Kind], f.Kind == SetReturning, f.Variadic, len(f.Defaults)))
	}
	for i, want := range pg.Answers(t, testZone, queries) {
		if expected[i] != want {
			t.Errorf("%s is %s, but in PostgreSQL %s", signature(funcs[i]), expected[i], want)
		}
	}
}

func compareCastContexts(t *testing.T, pg *pgtest.Server) {
	listed := pg.Answers(t, testZone, []string{`SELECT string_agg(concat(' ', castsource, '>', casttarget, castcontext), '') FROM pg_cast`})[0]
	for _, from := range sqltype.All() {
		for _, to := range sqltype.All() {
			f, context, ok := FindCast(from, to)
			pair := fmt.Sprintf(" %d>%d", from.OID, to.OID)
			if again, _, _ := FindCast(from, to); again != f {
				t.Errorf("two casts from %s to %s", from, to)
			}
			inPostgres := strings.Contains(listed, pair+"i") || strings.Contains(listed, pair+"a") || strings.Contains(listed, pair+"e")
			derived := from == to || from == sqltype.Unknown || from.Elem != nil && to.Elem != nil ||
				context == Assignment && to.Category == 'S' || context == Explicit && from.Category == 'S'
			if inPostgres && (!ok || !strings.Contains(listed, pair+"iae"[context:context+1])) || !inPostgres && ok && !derived {
				t.Errorf("cast from %s to %s: found %t in context %d, unlike in pg_cast", from, to, ok, context)
			}
		}
	}
}

func sampledCasts() (funcs []*Func) {
	types := append(slices.Collect(maps.Keys(byType)), sqltype.Int4.Array, sqltype.Text.Array, sqltype.Numeric.Array)
	for _, from := range types {
		for _, to := range types {
			if f, _, ok := FindCast(from, to); ok && from != to && (from.Category != 'S' || from == sqltype.Text || to.Category == 'S') {
				funcs = append(funcs, f)
			}
		}
	}
	return funcs
}

func compareModifiers(t *testing.T, pg *pgtest.Server) {
	r, env := rand.New(rand.NewPCG(*seed, 0)), testEnv(t)
	for _, name := range []string{"numeric(5,2)", "numeric(3)", "numeric(2,-1)", "numeric(2,3)", "varchar(3)", "char(4)", "time(0)", "timestamp(0)",
		"timestamptz(3)", "interval(1)", "interval year", "interval day", "interval day to minute", "numeric(4,1)[]"} {
		var oid uint32
		var modifier int64
		if _, err := pg.DB.Exec("DROP TABLE IF EXISTS modified; CREATE TABLE modified (v " + name + ")"); err != nil {
			t.Fatal(err)
		}
		if err := pg.DB.QueryRow("SELECT atttypid, atttypmod FROM pg_attribute WHERE attrelid = 'modified'::regclass AND attnum = 1").Scan(&oid, &modifier); err != nil {
			t.Fatal(err)
		}
		typ := sqltype.ByOID(oid)
		var trials []trial
		for range *samples {
			call := &Call{Env: env, ArgTypes: []*sqltype.Type{typ}, Returns: typ}
			v, literal := parseSample(t, typ, samplerOf(typ)(r), env)
			fitted, err := ApplyModifier(typ).Eval(call, []value{v, modifier})
			trials = append(trials, newTrial(call, "SELECT "+literal+"::"+name, []value{fitted}, err))
		}
		compareTrials(t, pg, trials, false)
	}
}

// A trial is a query and our answer to it.
type trial struct {
	query, answer string
	// refused is set for what is knowingly not supported, or beyond a limit: the errors that have a hint to say so.
	refused bool
}

func (t trial) hasValue() bool { return strings.HasPrefix(t.answer, "<") }

// overflowsInPostgres matches the calls at the very ends of a type's range for which PostgreSQL 15 does not check its
// own arithmetic, and answers nonsense.
var overflowsInPostgres = regexp.MustCompile(`"age".*infinity|"right".*-2147483648|"width_bucket".*e300|"to_char"\(\('[^']*(\d{10}|e).*(V|RN|rn)|351.*bpchar`)

func newTrial(c *Call, query string, rows []value, err error) trial {
	if err != nil {
		fault := sqlerr.From(err)
		refused := fault.Hint != "" && (fault.Code == sqlerr.FeatureNotSupported || fault.Code == sqlerr.ProgramLimitExceeded)
		return trial{query, "ERROR " + string(fault.Code), refused}
	}
	answer := ""
	for _, v := range rows {
		if v == nil {
			answer += "[]"
		} else {
			answer += "<" + sqltype.Format(c.Returns, v, c.Env) + ">"
		}
	}
	return trial{query: query, answer: answer}
}

func compareTrials(t *testing.T, pg *pgtest.Server, trials []trial, approximately bool) {
	trials = slices.DeleteFunc(trials, func(trial trial) bool { return trial.refused || overflowsInPostgres.MatchString(trial.query) })
	var queries []string
	for _, trial := range trials {
		queries = append(queries, fmt.Sprintf(`SELECT coalesce(string_agg(CASE num_nulls(v) WHEN 1 THEN '[]' ELSE concat('<', v, '>') END, ''), '')
			FROM (%s LIMIT %d) t (v)`, trial.query, mostRows))
	}
	faults := 0
	for i, want := range pg.Answers(t, testZone, queries) {
		got := trials[i].answer
		if got != want && (!approximately || !nearlyEqual(got, want)) && faults < 5 {
			faults++
			t.Errorf("%s: got %.200q, want %.200q", trials[i].query, got, want)
		}
	}
}

func nearlyEqual(a, b string) bool {
	x, errA := strconv.ParseFloat(strings.Trim(a, "<>"), 64)
	y, errB := strconv.ParseFloat(strings.Trim(b, "<>"), 64)
	return errA == nil && errB == nil && math.Abs(x-y) <= 1e-12*max(math.Abs(y), 1)
}

func parseSample(t *testing.T, typ *sqltype.Type, text string, env *sqltype.Env) (v value, literal string) {
	v, err := sqltype.Parse(typ, text, env)
	if err != nil {
		t.Fatal(err)
	}
	return v, fmt.Sprintf("(%s::%q)", pq.QuoteLiteral(text), typ.Name)
}

// A caller makes random calls of one function.
type caller struct {
	*testing.T
	*rand.Rand
	f    *Func
	call *Call
}

func compareCalls(t *testing.T, pg *pgtest.Server, f *Func) {
	c := caller{T: t, Rand: rand.New(rand.NewPCG(*seed, uint64(crc32.ChecksumIEEE([]byte(signature(f)))))), f: f}
	count := *samples
	if strings.HasPrefix(f.Name, "to_") || strings.HasPrefix(f.Name, "regexp_") || strings.HasPrefix(f.Name, "json") && f.Variadic {
		count *= 5 // these have languages of their own
	}
	var trials []trial
	for len(trials) < count || !slices.ContainsFunc(trials, trial.hasValue) {
		if len(trials) == 100*count {
			t.Fatal("no sample gave a value")
		}
		c.call = &Call{Context: t.Context(), Env: testEnv(t)}
		c.chooseTypes()
		if f.Fold != nil {
			trials = append(trials, c.fold())
		} else {
			trials = append(trials, c.evaluate())
		}
	}
	compareTrials(t, pg, trials, f.Kind == Aggregate && f.Returns == sqltype.Float8)
}

var (
	elementTypes = []*sqltype.Type{sqltype.Int4, sqltype.Int4, sqltype.Text, sqltype.Numeric, sqltype.Bool, sqltype.Float8, sqltype.Date,
		sqltype.TimestampTZ, sqltype.Timestamp, sqltype.Interval}
	pairType = sqltype.RecordOf([]sqltype.Field{{Name: "f1", Type: sqltype.Text}, {Name: "f2", Type: sqltype.Int4.Array}})
)

// chooseTypes gives the pseudo-types actual ones.
func (c *caller) chooseTypes() {
	element := elementTypes[c.IntN(len(elementTypes))]
	actual := func(t *sqltype.Type) *sqltype.Type {
		switch {
		case t == sqltype.Any:
			choices := append([]*sqltype.Type{pairType, sqltype.Text.Array, sqltype.JSON}, elementTypes...)
			return choices[c.IntN(len(choices))]
		case t == sqltype.Record:
			return pairType
		case t == sqltype.AnyArray || t == sqltype.AnyCompatibleArray:
			return element.Array
		case t.Kind == sqltype.PseudoKind:
			return element
		default:
			return t
		}
	}
	for _, t := range c.f.Args {
		c.call.ArgTypes = append(c.call.ArgTypes, actual(t))
	}
	for c.f.Variadic && c.IntN(2) == 0 {
		c.call.ArgTypes = append(c.call.ArgTypes, actual(c.f.Args[len(c.f.Args)-1]))
	}
	c.call.Returns = actual(c.f.Returns)
}

func (c *caller) argument(t *sqltype.Type, place int) (v value, literal string) {
	switch {
	case t == pairType:
		text, textLiteral := parseSample(c.T, sqltype.Text, words(c.Rand), nil)
		array, arrayLiteral := parseSample(c.T, sqltype.Int4.Array, samplerOf(sqltype.Int4.Array)(c.Rand), nil)
		return []value{text, array}, "ROW(" + textLiteral + ", " + arrayLiteral + ")"
	case c.IntN(6) == 0 && c.f.CalledOnNull || c.IntN(60) == 0:
		return nil, fmt.Sprintf("(NULL::%q)", t.Name)
	default:
		return parseSample(c.T, t, samplerFor(c.f, c.call.ArgTypes, place)(c.Rand), c.call.Env)
	}
}

func (c *caller) arguments(from, to int) (args []value, literals []string) {
	if name := signature(c.f); name == "to_date(text,text)" || name == "to_timestamp(text,text)" {
		text, template, _ := strings.Cut(datesByTemplate(c.Rand), "~")
		return []value{text, template}, []string{pq.QuoteLiteral(text), pq.QuoteLiteral(template)}
	}
	for place := from; place < to; place++ {
		v, literal := c.argument(c.call.ArgTypes[place], place)
		args, literals = append(args, v), append(literals, literal)
	}
	return args, literals
}

func (c *caller) evaluate() trial {
	args, literals := c.arguments(0, len(c.call.ArgTypes))
	expression := fmt.Sprintf("%q(%s)", c.f.Name, strings.Join(literals, ", "))
	switch {
	case c.f.Cast:
		expression = fmt.Sprintf("%s::%q", literals[0], c.f.Name)
	case isOperator(c.f):
		expression = strings.Join(slices.Insert(literals, len(literals)-1, c.f.Name), " ")
	case c.f.Name == "greatest" || c.f.Name == "least":
		expression = strings.Replace(expression, `"`, "", 2)
	}
	var rows []value
	var err error
	switch skipped := !c.f.CalledOnNull && slices.ContainsFunc(args, isNull); {
	case c.f.Rows == nil && skipped:
		rows = []value{nil}
	case c.f.Rows == nil:
		rows = []value{nil}
		rows[0], err = c.f.Eval(c.call, args)
	case !skipped:
		for v, rowErr := range c.f.Rows(c.call, args) {
			if rows, err = append(rows, v), rowErr; err != nil || len(rows) == mostRows {
				break
			}
		}
	}
	return newTrial(c.call, "SELECT "+expression, rows, err)
}

func (c *caller) fold() trial {
	direct, directLiterals := c.arguments(0, c.f.DirectArgs)
	columns := "x, y"[:3*(len(c.f.Args)-c.f.DirectArgs)-2]
	var rows []WeightedRow
	var tuples []string
	for range 1 + c.IntN(5) {
		args, literals := c.arguments(c.f.DirectArgs, len(c.f.Args))
		rows = append(rows, WeightedRow{args, 1 + c.Int64N(2)*c.Int64N(4)})
		tuples = append(tuples, slices.Repeat([]string{"(" + strings.Join(literals, ", ") + ")"}, int(rows[len(rows)-1].Weight))...)
	}
	expression := fmt.Sprintf("%s(%s)", c.f.Name, columns)
	if c.f.Kind == OrderedSet {
		slices.SortStableFunc(rows, func(a, b WeightedRow) int { return sqltype.Compare(a.Args[0], b.Args[0]) })
		expression = fmt.Sprintf("%s(%s) WITHIN GROUP (ORDER BY x)", c.f.Name, strings.Join(directLiterals, ", "))
	}
	v, err := c.f.Fold(c.call, direct, rows)
	return newTrial(c.call, fmt.Sprintf("SELECT %s FROM (VALUES %s) v (%s)", expression, strings.Join(tuples, ", "), columns), []value{v}, err)
}
