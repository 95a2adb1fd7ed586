package clients

import (
	"fmt"
	"testing"

	"ridewire/internal/testing/testenv"
)

func TestSQLAlchemyWithPsycopg(t *testing.T) {
	expectParts(t, run(t, testenv.Python(t), "testdata/sqlalchemy_checks.py", serveSmallCity(t).url()), "passed")
}

func TestPsqlODBC(t *testing.T) {
	interpreter := testenv.Python(t)
	testenv.Installed(t, "/usr/share/psqlodbc/odbcinst.ini.template")
	connection := fmt.Sprintf("Driver={PostgreSQL Unicode};Server=127.0.0.1;Port=%d;Database=ridewire;Uid=%s;Pwd=%s;SSLmode=require",
		serveSmallCity(t), user, password)
	for _, options := range []string{"", ";UseDeclareFetch=1;Fetch=10", ";UseServerSidePrepare=0"} {
		expectParts(t, run(t, interpreter, "testdata/odbc_checks.py", connection+options), "passed")
	}
}

func TestPythonClients(t *testing.T) {
	url := serveSmallCity(t).url()
	for _, script := range []string{"asyncpg_checks.py", "pgcli_checks.py", "dataframe_checks.py"} {
		t.Run(script, func(t *testing.T) { expectParts(t, run(t, testenv.Python(t), "testdata/"+script, url), "passed") })
	}
}
