package sqlfunc

import (
	"math"

	"ridewire/internal/sql/sqltype"
)

// A spread is one of the variances and standard deviations.
type spread struct {
	lost int64 // degrees of freedom: 1 for a sample
	root bool
}

func init() {
	for name, s := range map[string]spread{
		"var_pop": {0, false}, "var_samp": {1, false}, "variance": {1, false},
		"stddev_pop": {0, true}, "stddev_samp": {1, true}, "stddev": {1, true},
	} {
		for _, t := range []string{"int2", "int4", "int8", "numeric"} {
			aggregate(name+of(t, "(T) numeric"), s.exact).FromSquares = s.fromSquares
		}
		for _, t := range []string{"float4", "float8"} {
			aggregate(name+of(t, "(T) float8"), fromMoments(s.lost+1, s.approximate))
		}
	}
	for name, statistic := range map[string]func(m moments) value{
		"regr_avgx": func(m moments) value { return m.sumX / m.n },
		"regr_avgy": func(m moments) value { return m.sumY / m.n },
		"regr_sxx":  func(m moments) value { return m.xx },
		"regr_syy":  func(m moments) value { return m.yy },
		"regr_sxy":  func(m moments) value { return m.xy },
		"covar_pop": func(m moments) value { return m.xy / m.n },
		"corr":      func(m moments) value { return nullIf(m.xx == 0 || m.yy == 0, m.xy/math.Sqrt(m.xx*m.yy)) },
		"regr_r2":   moments.determination,

		"regr_slope":     func(m moments) value { return nullIf(m.xx == 0, m.xy/m.xx) },
		"regr_intercept": func(m moments) value { return nullIf(m.xx == 0, (m.sumY-m.sumX*m.xy/m.xx)/m.n) },
	} {
		aggregate(name+"(float8, float8) float8", fromMoments(1, statistic))
	}
	aggregate("covar_samp(float8, float8) float8", fromMoments(2, func(m moments) value { return m.xy / (m.n - 1) }))
	aggregate("regr_count(float8, float8) int8", func(_ *Call, _ []value, rows []WeightedRow) (value, error) {
		var count int64
		for _, row := range withoutNulls(rows) {
			count += row.Weight
		}
		return count, nil
	})
}

func nullIf(null bool, v value) value {
	if null {
		return nil
	}
	return v
}

func (s spread) exact(c *Call, _ []value, rows []WeightedRow) (value, error) {
	var count int64
	var sum, squares decimal
	for i, row := range withoutNulls(rows) {
		x, isNumeric := row.Args[0].(decimal)
		if !isNumeric {
			x = sqltype.DecimalFromInt(row.Args[0].(int64))
		}
		weighted := x.Mul(sqltype.DecimalFromInt(row.Weight))
		count, sum, squares = count+row.Weight, sum.Add(weighted), squares.Add(weighted.Mul(x))
		if err := c.canceled(i); err != nil {
			return nil, err
		}
	}
	return s.fromSquares(count, sum, squares)
}

func (s spread) fromSquares(count int64, sum, squares decimal) (value, error) {
	n := sqltype.DecimalFromInt(count)
	deviations := n.Mul(squares).Sub(sum.Mul(sum))
	switch {
	case count <= s.lost:
		return nil, nil
	case deviations.IsNaN():
		return deviations, nil
	case deviations.Sign() <= 0:
		return decimal{}, nil
	}
	variance, err := deviations.Div(n.Mul(sqltype.DecimalFromInt(count - s.lost)))
	if s.root {
		variance = sqrtTo(variance, variance.Scale())
	}
	return result(variance, err)
}

func (s spread) approximate(m moments) value {
	variance := m.xx / (m.n - float64(s.lost))
	if s.root {
		return math.Sqrt(variance)
	}
	return variance
}

// moments are sums of values, and of the products of their deviations from their means.
type moments struct{ n, sumX, sumY, xx, yy, xy float64 }

// add is Youngs and Cramer's update, which PostgreSQL uses, with a weight.
func (m *moments) add(y, x, weight float64) {
	// The deviations come from the sums after one more row, so that a weight of 1 rounds as in PostgreSQL.
	dx, dy := float64(x*(m.n+1))-(m.sumX+x), float64(y*(m.n+1))-(m.sumY+y)
	scale := 0.0 // the first row deviates from nothing, unless it is not finite
	if m.n > 0 {
		scale = weight / (m.n * (m.n + weight))
	}
	m.xx, m.yy, m.xy = m.xx+float64(dx*dx*scale), m.yy+float64(dy*dy*scale), m.xy+float64(dx*dy*scale)
	m.n, m.sumX, m.sumY = m.n+weight, m.sumX+float64(x*weight), m.sumY+float64(y*weight)
}

func (m moments) determination() value {
	if m.yy == 0 {
		return nullIf(m.xx == 0, 1.0)
	}
	return nullIf(m.xx == 0, m.xy*m.xy/(m.xx*m.yy))
}

// fromMoments computes a statistic of (x) or of (y, x), which is NULL for fewer than so many rows.
func fromMoments(fewest int64, statistic func(moments) value) foldFunc {
	return func(_ *Call, _ []value, rows []WeightedRow) (value, error) {
		var m moments
		for _, row := range withoutNulls(rows) {
			y, x := row.Args[0].(float64), row.Args[len(row.Args)-1].(float64)
			wasFinite := isFinite(m.sumX+x) && isFinite(m.sumY+y)
			m.add(y, x, float64(row.Weight))
			if _, err := checkFloat(m.xx+m.yy, !wasFinite, true); err != nil {
				return nil, err
			}
		}
		return nullIf(m.n < float64(fewest), statistic(m)), nil
	}
}
