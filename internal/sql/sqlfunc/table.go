package sqlfunc

import (
	"fmt"
	"iter"
	"strings"
	"unicode"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

type (
	value   = sqltype.Value
	decimal = sqltype.Decimal
	span    = sqltype.Span

	evalFunc = func(c *Call, args []value) (value, error)
	rowsFunc = func(c *Call, args []value) iter.Seq2[value, error]
	foldFunc = func(c *Call, direct []value, rows []WeightedRow) (value, error)
)

// The table is filled by this package's init functions, and never changes afterwards.
var (
	all       []*Func
	functions = map[string][]*Func{}
	operators = map[string][]*Func{}
)

// Lookup returns the overloads of a function.
func Lookup(name string) []*Func { return functions[name] }

// Operators returns the prefix and infix operators with a symbol. Comparisons are not among them.
func Operators(symbol string) []*Func { return operators[symbol] }

// All returns every function, without operators and casts.
func All() []*Func { return all }

// declare adds a function or operator. Its signature uses pg_type's names, and may name arguments, give them
// defaults and repeat the last: "make_interval(years int4 = 0) interval", "concat(any...) text", "-(int4) int4".
func declare(kind Kind, signature string) *Func {
	f := parseSignature(signature)
	f.Kind = kind
	if unicode.IsLetter(rune(f.Name[0])) {
		all, functions[f.Name] = append(all, f), append(functions[f.Name], f)
	} else {
		operators[f.Name] = append(operators[f.Name], f)
	}
	return f
}

func parseSignature(signature string) *Func {
	name, rest, _ := strings.Cut(signature, "(")
	args, returns, _ := strings.Cut(rest, ") ")
	f := &Func{Name: name, Returns: typeNamed(returns)}
	args, f.Variadic = strings.CutSuffix(args, "...")
	for arg := range strings.FieldsFuncSeq(args, func(r rune) bool { return r == ',' }) {
		arg, fallback, hasDefault := strings.Cut(strings.TrimSpace(arg), " = ")
		if argName, typeName, named := strings.Cut(arg, " "); named {
			f.ArgNames, arg = append(f.ArgNames, argName), typeName
		}
		f.Args = append(f.Args, typeNamed(arg))
		if hasDefault {
			v, err := sqltype.Parse(typeNamed(arg), fallback, nil)
			if err != nil {
				panic(err)
			}
			f.Defaults = append(f.Defaults, v)
		}
	}
	return f
}

func typeNamed(name string) *sqltype.Type {
	t := sqltype.ByName(name)
	if t == nil {
		panic(fmt.Sprintf("sqlfunc: no type %q", name))
	}
	return t
}

// of fills in the type that a signature writes as T.
func of(typeName, signature string) string { return strings.ReplaceAll(signature, "T", typeName) }

func scalar(signature string, eval evalFunc) *Func {
	f := declare(Scalar, signature)
	f.Eval = eval
	return f
}

// scalars gives several signatures one meaning.
func scalars(eval evalFunc, signatures ...string) {
	for _, signature := range signatures {
		scalar(signature, eval)
	}
}

func setReturning(signature string, rows rowsFunc) *Func {
	f := declare(SetReturning, signature)
	f.Rows = rows
	return f
}

func (f *Func) onNull() *Func {
	f.CalledOnNull = true
	return f
}

func (f *Func) volatile() { f.Volatile = true }

// The adapters below turn a typed Go function into an evalFunc: pure for those that cannot fail, try for the rest.

func pure1[A, R any](f func(A) R) evalFunc {
	return func(_ *Call, args []value) (value, error) { return f(args[0].(A)), nil }
}

func pure2[A, B, R any](f func(A, B) R) evalFunc {
	return func(_ *Call, args []value) (value, error) { return f(args[0].(A), args[1].(B)), nil }
}

func try1[A, R any](f func(A) (R, error)) evalFunc {
	return func(_ *Call, args []value) (value, error) { return result(f(args[0].(A))) }
}

func try2[A, B, R any](f func(A, B) (R, error)) evalFunc {
	return func(_ *Call, args []value) (value, error) { return result(f(args[0].(A), args[1].(B))) }
}

func try3[A, B, C, R any](f func(A, B, C) (R, error)) evalFunc {
	return func(_ *Call, args []value) (value, error) {
		return result(f(args[0].(A), args[1].(B), args[2].(C)))
	}
}

func result[R any](r R, err error) (value, error) {
	if err != nil {
		return nil, err
	}
	return r, nil
}

func swapped(eval evalFunc) evalFunc {
	return func(c *Call, args []value) (value, error) { return eval(c, []value{args[1], args[0]}) }
}

func identity(_ *Call, args []value) (value, error) { return args[0], nil }

// optional returns an argument that only the longer overloads have.
func optional[A any](args []value, i int, otherwise A) A {
	if i < len(args) {
		return args[i].(A)
	}
	return otherwise
}

// elementsOf turns a function that returns an array into one that returns its elements as rows.
func elementsOf(eval evalFunc) rowsFunc {
	return func(c *Call, args []value) iter.Seq2[value, error] {
		array, err := eval(c, args)
		elements, _ := array.([]value)
		return func(yield func(value, error) bool) {
			if err != nil {
				yield(nil, err)
			}
			for _, element := range elements {
				if !yield(element, nil) {
					return
				}
			}
		}
	}
}

// canceled is for long loops to call with their count of steps. It looks at the context only now and then.
func (c *Call) canceled(step int) error {
	if step&0x3FF != 0x3FF || c.Context == nil {
		return nil
	}
	return c.Context.Err()
}

func errParameter(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

func errRange(what any) error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "%s out of range", what)
}

func errUnsupported(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.FeatureNotSupported, format, args...)
}
