package pgtest

import (
	"testing"

	"github.com/lib/pq"
)

const answerFunction = `CREATE OR REPLACE FUNCTION answer(query text, zone text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE result text;
BEGIN
	PERFORM set_config('TimeZone', zone, true), set_config('extra_float_digits', '1', true);
	EXECUTE query INTO result;
	RETURN coalesce(result, 'NULL');
EXCEPTION WHEN OTHERS THEN
	RETURN 'ERROR ' || SQLSTATE;
END $$`

// Answers runs many queries for one text value each, in one round trip and in a time zone. An answer is that
// text, "NULL", or "ERROR " and a SQLSTATE.
func (s *Server) Answers(t testing.TB, zone string, queries []string) []string {
	t.Helper()
	var answers []string
	_, err := s.DB.Exec(answerFunction)
	if err == nil {
		err = s.DB.QueryRow(`SELECT ARRAY(SELECT answer(query, $2) FROM unnest($1::text[]) query)`, pq.Array(queries), zone).
			Scan(pq.Array(&answers))
	}
	if err != nil {
		t.Fatal(err)
	}
	return answers
}
