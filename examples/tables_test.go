package examples

import (
	"strings"
	"testing"

	"ridewire/catalog"
)

func TestTableReferenceNamesEveryColumn(t *testing.T) {
	reference := readFile(t, "../docs/tables.md")
	for _, table := range catalog.Tables() {
		_, section, _ := strings.Cut(reference, "### "+table.Name+"\n")
		section, _, _ = strings.Cut(section, "\n#")
		for _, column := range table.Columns {
			if table.Schema == "public" && !strings.Contains(section, "`"+column.Name+"`") {
				t.Errorf("docs/tables.md lacks %s.%s", table.Name, column.Name)
			}
		}
	}
}
