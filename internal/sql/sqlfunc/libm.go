package sqlfunc

// #cgo LDFLAGS: -lm
// #include <math.h>
import "C"

// PostgreSQL takes these from the C library. Go's own differ in the last bit, which shows: by them,
// floor(log(1000)) is 2.
var (
	exp   = func(x float64) float64 { return float64(C.exp(C.double(x))) }
	ln    = func(x float64) float64 { return float64(C.log(C.double(x))) }
	log10 = func(x float64) float64 { return float64(C.log10(C.double(x))) }
	cbrt  = func(x float64) float64 { return float64(C.cbrt(C.double(x))) }
	sin   = func(x float64) float64 { return float64(C.sin(C.double(x))) }
	cos   = func(x float64) float64 { return float64(C.cos(C.double(x))) }
	tan   = func(x float64) float64 { return float64(C.tan(C.double(x))) }
	asin  = func(x float64) float64 { return float64(C.asin(C.double(x))) }
	acos  = func(x float64) float64 { return float64(C.acos(C.double(x))) }
	atan  = func(x float64) float64 { return float64(C.atan(C.double(x))) }
	sinh  = func(x float64) float64 { return float64(C.sinh(C.double(x))) }
	cosh  = func(x float64) float64 { return float64(C.cosh(C.double(x))) }
	tanh  = func(x float64) float64 { return float64(C.tanh(C.double(x))) }
	asinh = func(x float64) float64 { return float64(C.asinh(C.double(x))) }
	acosh = func(x float64) float64 { return float64(C.acosh(C.double(x))) }
	atanh = func(x float64) float64 { return float64(C.atanh(C.double(x))) }
	atan2 = func(y, x float64) float64 { return float64(C.atan2(C.double(y), C.double(x))) }
	pow   = func(x, y float64) float64 { return float64(C.pow(C.double(x), C.double(y))) }
)
