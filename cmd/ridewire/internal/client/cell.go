package client

import (
	"cmp"
	"database/sql"
	"strings"
	"time"

	"ridewire/internal/sql/sqltype"
)

type column struct {
	name string
	typ  *sqltype.Type
}

// cell is a value in PostgreSQL's text form.
type cell struct {
	text string
	null bool
}

func newColumn(described *sql.ColumnType) column {
	return column{described.Name(), cmp.Or(sqltype.ByName(strings.ToLower(described.DatabaseTypeName())), sqltype.Text)}
}

func (c column) isNumber() bool {
	switch c.typ {
	case sqltype.Int2, sqltype.Int4, sqltype.Int8, sqltype.OID, sqltype.Float4, sqltype.Float8, sqltype.Numeric:
		return true
	default:
		return false
	}
}

var exactFloats = &sqltype.Env{TimeZone: time.UTC, ExtraFloatDigits: 1}

// cell turns back into text what lib/pq has decoded.
func (c column) cell(value any) cell {
	switch v := value.(type) {
	case nil:
		return cell{null: true}
	case string:
		return cell{text: v}
	case []byte:
		return cell{text: string(v)}
	case time.Time:
		return cell{text: c.timeText(v)}
	default:
		return cell{text: string(sqltype.AppendText(nil, c.typ, v, exactFloats))}
	}
}

func (c column) timeText(t time.Time) string {
	const secondsInDay = 24 * 60 * 60
	value := t.UnixMicro()
	switch c.typ {
	case sqltype.Date:
		value = t.Unix() / secondsInDay
	case sqltype.Time:
		value -= time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC).UnixMicro()
	case sqltype.Text:
		return t.Format("15:04:05.999999-07:00") // another server's timetz
	}
	return string(sqltype.AppendText(nil, c.typ, value, &sqltype.Env{TimeZone: t.Location()}))
}
