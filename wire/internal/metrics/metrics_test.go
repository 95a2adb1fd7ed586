package metrics

import (
	"net/http/httptest"
	"strings"
	"testing"
)

func TestServersHaveMeasuresOfTheirOwn(t *testing.T) {
	first, second := New(), New()
	first.Rows.Add(3)
	for m, want := range map[*Metrics]string{first: "\nridewire_rows_total 3\n", second: "\nridewire_rows_total 0\n"} {
		response := httptest.NewRecorder()
		m.Handler().ServeHTTP(response, httptest.NewRequest("GET", "/metrics", nil))
		if page := response.Body.String(); !strings.Contains(page, want) || !strings.Contains(page, "\ngo_goroutines ") {
			t.Errorf("no %q in\n%s", want, page)
		}
	}
}
