package session_test

import "github.com/jackc/pgx/v5/pgproto3"

const (
	stopIDs = "SELECT stop_id AS s FROM stops ORDER BY 1" // A B C D E F S
	one     = "SELECT 1 AS n"
)

var protocolScripts = scripts{
	"empty queries": {
		simple("", "I Z(I)"),
		simple(" ; -- nothing", "I Z(I)"),
		extended("1 t() n 2 n I Z(I)", parse("", ""), describe('S', ""), bind("", ""), describe('P', ""), execute("", 0)),
	},
	"several statements in one query": {
		simple("SELECT 1 AS a; SELECT 'x' AS b", "T(a:23) D(1) C(SELECT 1) T(b:25) D(x) C(SELECT 1) Z(I)"),
		simple("SELECT 1 AS a; SELECT * FROM nowhere; SELECT 2", "T(a:23) D(1) C(SELECT 1) E(42P01) Z(I)"),
		simple("SELECT 1; SELEC 2", "E(42601) Z(I)"),
		simple("SET TimeZone = 'Asia/Tokyo'; SELECT timestamptz '2025-03-03 07:00' AS t",
			"C(SET) T(t:1184) D(2025-03-03 07:00:00+09) C(SELECT 1) S(TimeZone=Asia/Tokyo) Z(I)"),
		extended("E(42601) Z(I)", parse("", "SELECT 1; SELECT 2")),
	},
	"rows without columns and columns without rows": {
		simple("SELECT FROM routes", "T() D() D() C(SELECT 2) Z(I)"),
		simple("SELECT 1 AS n WHERE false", "T(n:23) C(SELECT 0) Z(I)"),
		extended("1 t() T() Z(I)", parse("", "SELECT"), describe('S', "")),
	},
	"inferred and declared parameter types": {
		extended("1 t(25,1082) T(n:20) Z(I)",
			parse("q", "SELECT sum(boardings) AS n FROM stop_boardings WHERE stop_id = $1 AND service_date = $2"), describe('S', "q")),
		extended("2 T(n:20) D(4) C(SELECT 1) Z(I)", bind("", "q", "A", "2025-03-03"), describe('P', ""), execute("", 0)),
		extended("1 t(20,1114) T(a:20,b:16) Z(I)",
			parse("", "SELECT $1 AS a, $2 < timestamp '2025-01-01' AS b", 20, 0), describe('S', "")),
		extended("E(42P18) Z(I)", parse("", "SELECT $5::int")),
		extended("1 t(23) n Z(I)", parse("", "COMMIT", 23), describe('S', "")),
		simple("SELECT $1::int", "E(42P02) Z(I)"),
	},
	"binary parameters and results": {
		extended(`1 2 T(a:23b,b:25,c:1082b) D(\x00\x00\x01\x01,256,\x00\x00\x00\x01) C(SELECT 1) Z(I)`,
			parse("", "SELECT $1::int + 1 AS a, $1::text AS b, date '2000-01-02' AS c"),
			&pgproto3.Bind{ParameterFormatCodes: []int16{1}, Parameters: [][]byte{{0, 0, 1, 0}}, ResultFormatCodes: []int16{1, 0, 1}},
			describe('P', ""), execute("", 0)),
		extended("2 D(NULL,NULL,2000-01-02) C(SELECT 1) Z(I)", &pgproto3.Bind{Parameters: [][]byte{nil}}, execute("", 0)),
		extended("1 2 D(f) C(SELECT 1) Z(I)", parse("", "SELECT $1::text IS NULL"), bind("", "", ""), execute("", 0)),
	},
	"faulty binds keep the connection": {
		extended("E(26000) Z(I)", bind("", "unknown"), execute("", 0)),
		extended("1 E(08P01) Z(I)", parse("q", "SELECT $1::int, $2::text"), bind("", "q", "1"), execute("", 0)),
		extended("E(22P02) Z(I)", bind("", "q", "one", "x"), execute("", 0)),
		extended("E(22021) Z(I)", bind("", "q", "1", "\xff"), execute("", 0)),
		extended("E(22021) Z(I)", bind("", "q", "1", "a\x00b"), execute("", 0)),
		extended("E(08P01) Z(I)", &pgproto3.Bind{PreparedStatement: "q", Parameters: [][]byte{nil, nil}, ResultFormatCodes: []int16{0, 0, 0}}),
		extended("E(08P01) Z(I)", &pgproto3.Bind{PreparedStatement: "q", Parameters: [][]byte{nil, nil}, ParameterFormatCodes: []int16{0, 0, 0}}),
		extended("2 D(1,x) C(SELECT 1) Z(I)", bind("", "q", "1", "x"), execute("", 0)),
	},
	"unknown and duplicate names": {
		extended("E(26000) Z(I)", describe('S', "unknown"), parse("", one)),
		extended("E(34000) Z(I)", describe('P', "unknown"), parse("", one)),
		extended("E(34000) Z(I)", execute("unknown", 0)),
		extended("3 3 Z(I)", release('S', "unknown"), release('P', "unknown")),
		extended("1 E(42P05) Z(I)", parse("q", one), parse("q", one)),
		extended("2 E(42P03) Z(I)", bind("p", "q"), bind("p", "q")),
		extended("3 1 Z(I)", release('S', "q"), parse("q", one)),
	},
	"the unnamed statement does not outlive a failed parse or a query": {
		extended("1 Z(I)", parse("", one)),
		extended("E(42601) Z(I)", parse("", "SELEC")),
		extended("E(26000) Z(I)", bind("", ""), execute("", 0)),
		extended("1 Z(I)", parse("", one)),
		simple("RESET ALL", "C(RESET) Z(I)"),
		extended("E(26000) Z(I)", bind("", "")),
	},
	"row limits": {
		extended("1 2 D(A) D(B) s D(C) D(D) D(E) D(F) D(S) C(SELECT 5) C(SELECT 0) Z(I)",
			parse("", stopIDs), bind("", ""), execute("", 2), execute("", 0), execute("", 0)),
		extended("2 "+rows("A B C D E F S")+" s C(SELECT 0) Z(I)", bind("", ""), execute("", 7), execute("", 7)),
		extended("2 D(A) s Z(I)", bind("p", ""), execute("p", 1)),
		extended("E(34000) Z(I)", execute("p", 1)),
		extended("1 2 C(SET) E(55000) Z(I)", parse("", "SET extra_float_digits = 3"), bind("", ""), execute("", 1), execute("", 1)),
	},
	"a portal outlives its statement but not its transaction": {
		simple("BEGIN", "C(BEGIN) Z(T)"),
		extended("1 2 D(A) D(B) s Z(T)", parse("", stopIDs), bind("p", ""), execute("p", 2)),
		extended("1 2 D(1) C(SELECT 1) Z(T)", parse("", one), bind("", ""), execute("", 0)),
		extended("D(C) D(D) s Z(T)", execute("p", 2)),
		simple("FETCH 1 FROM p", "T(s:25) D(E) C(FETCH 1) Z(T)"),
		simple("COMMIT; BEGIN", "C(COMMIT) C(BEGIN) Z(T)"),
		extended("E(34000) Z(E)", execute("p", 2)),
	},
	"a pipeline skips from an error to its sync": {
		extended("1 2 D(1) C(SELECT 1) E(42703) Z(I)",
			parse("", one), bind("", ""), execute("", 0), parse("", "SELECT nothing"), bind("", ""), execute("", 0), parse("q", one)),
		extended("1 Z(I)", parse("q", one)),
	},
	"text that is not UTF-8": {simple("SELECT '\xc3('", "E(22021) Z(I)")},
}

var transactionScripts = scripts{
	"status and tags": {
		simple("START TRANSACTION ISOLATION LEVEL REPEATABLE READ", "C(START TRANSACTION) Z(T)"),
		simple("BEGIN", "N(25001) C(BEGIN) Z(T)"),
		simple("SHOW transaction_isolation", "T(transaction_isolation:25) D(repeatable read) C(SHOW) Z(T)"),
		simple("COMMIT AND CHAIN; SHOW TRANSACTION ISOLATION LEVEL", "C(COMMIT) T(transaction_isolation:25) D(repeatable read) C(SHOW) Z(T)"),
		simple("END", "C(COMMIT) Z(I)"),
		simple("SHOW transaction_isolation", "T(transaction_isolation:25) D(read committed) C(SHOW) Z(I)"),
		simple("COMMIT", "N(25P01) C(COMMIT) Z(I)"),
		simple("ABORT", "N(25P01) C(ROLLBACK) Z(I)"),
		simple("ROLLBACK AND CHAIN", "E(25P01) Z(I)"),
		simple("SET client_min_messages = error; COMMIT", "C(SET) C(COMMIT) Z(I)"),
	},
	"a failed block": {
		extended("1 Z(I)", parse("q", one)),
		simple("BEGIN READ WRITE; SELECT nothing", "C(BEGIN) E(42703) Z(E)"),
		simple(one, "E(25P02) Z(E)"),
		extended("E(25P02) Z(E)", bind("", "q")),
		extended("E(25P02) Z(E)", parse("", one)),
		simple("", "I Z(E)"),
		extended("1 2 C(ROLLBACK) Z(I)", parse("", "COMMIT"), bind("", ""), execute("", 0)),
	},
	"savepoints": {
		simple("SAVEPOINT a", "E(25P01) Z(I)"),
		simple("BEGIN; SAVEPOINT a; SAVEPOINT b; SAVEPOINT a; SELECT nothing", "C(BEGIN) C(SAVEPOINT) C(SAVEPOINT) C(SAVEPOINT) E(42703) Z(E)"),
		simple("RELEASE a", "E(25P02) Z(E)"),
		simple("ROLLBACK TO a; RELEASE a; RELEASE b", "C(ROLLBACK) C(RELEASE) C(RELEASE) Z(T)"),
		simple("ROLLBACK TO b", "E(3B001) Z(E)"),
		simple("ROLLBACK TO a; COMMIT", "C(ROLLBACK) C(COMMIT) Z(I)"),
	},
	"now is the start of the transaction": {
		simple("BEGIN", "C(BEGIN) Z(T)"),
		simple("SELECT now() < statement_timestamp() AS earlier", "T(earlier:16) D(t) C(SELECT 1) Z(T)"),
	},
}

var cursorScripts = scripts{
	"forward": {
		simple("DECLARE c CURSOR FOR "+stopIDs, "E(25P01) Z(I)"),
		simple("BEGIN; DECLARE c NO SCROLL CURSOR FOR "+stopIDs, "C(BEGIN) C(DECLARE CURSOR) Z(T)"),
		simple("FETCH 2 IN c; MOVE 1 IN c; MOVE 0 IN c", "T(s:25) D(A) D(B) C(FETCH 2) C(MOVE 1) C(MOVE 1) Z(T)"),
		simple("FETCH ABSOLUTE 5 IN c; FETCH ALL IN c; FETCH c", "T(s:25) D(E) C(FETCH 1) T(s:25) D(F) D(S) C(FETCH 2) T(s:25) C(FETCH 0) Z(T)"),
		simple("CLOSE c; CLOSE c", "C(CLOSE CURSOR) E(34000) Z(E)"),
	},
	"no way back without SCROLL": {
		simple("BEGIN; DECLARE c NO SCROLL CURSOR FOR "+stopIDs+"; MOVE 2 c; MOVE PRIOR c", "C(BEGIN) C(DECLARE CURSOR) C(MOVE 2) E(55000) Z(E)"),
	},
	"scrolling": {
		simple("BEGIN; DECLARE c SCROLL CURSOR FOR "+stopIDs, "C(BEGIN) C(DECLARE CURSOR) Z(T)"),
		simple("FETCH 0 c; FETCH LAST c", "T(s:25) C(FETCH 0) T(s:25) D(S) C(FETCH 1) Z(T)"),
		simple("FETCH BACKWARD 2 c; FETCH RELATIVE 0 c", "T(s:25) D(F) D(E) C(FETCH 2) T(s:25) D(E) C(FETCH 1) Z(T)"),
		simple("FETCH RELATIVE -3 c; FETCH -5 c", "T(s:25) D(B) C(FETCH 1) T(s:25) D(A) C(FETCH 1) Z(T)"),
		simple("FETCH ABSOLUTE -2 c; MOVE ABSOLUTE 99 c; FETCH PRIOR c", "T(s:25) D(F) C(FETCH 1) C(MOVE 0) T(s:25) D(S) C(FETCH 1) Z(T)"),
		simple("MOVE BACKWARD ALL c; FETCH NEXT c; MOVE ABSOLUTE 0 c; MOVE ALL c", "C(MOVE 6) T(s:25) D(A) C(FETCH 1) C(MOVE 0) C(MOVE 7) Z(T)"),
	},
	"hold": {
		simple("DECLARE c CURSOR WITH HOLD FOR "+stopIDs, "C(DECLARE CURSOR) Z(I)"),
		simple("FETCH c", "T(s:25) D(A) C(FETCH 1) Z(I)"),
		simple("BEGIN; DECLARE d CURSOR WITH HOLD FOR SELECT 1; ROLLBACK; FETCH c", "C(BEGIN) C(DECLARE CURSOR) C(ROLLBACK) T(s:25) D(B) C(FETCH 1) Z(I)"),
		simple("FETCH d", "E(34000) Z(I)"),
		simple("DECLARE c CURSOR WITH HOLD FOR SELECT 1", "E(42P03) Z(I)"),
		simple("CLOSE ALL; FETCH c", "C(CLOSE CURSOR ALL) E(34000) Z(I)"),
	},
	"a rollback closes the cursors after its savepoint": {
		simple("BEGIN; DECLARE c CURSOR FOR "+stopIDs+"; SAVEPOINT a; DECLARE d CURSOR FOR SELECT 1; MOVE c; ROLLBACK TO a",
			"C(BEGIN) C(DECLARE CURSOR) C(SAVEPOINT) C(DECLARE CURSOR) C(MOVE 1) C(ROLLBACK) Z(T)"),
		simple("FETCH c; FETCH d", "T(s:25) D(B) C(FETCH 1) E(34000) Z(E)"),
	},
	"through the extended protocol": {
		simple("BEGIN", "C(BEGIN) Z(T)"),
		extended("1 2 n C(DECLARE CURSOR) Z(T)", parse("", "DECLARE c CURSOR FOR SELECT stop_id AS s FROM stops WHERE stop_id > $1 ORDER BY 1"),
			bind("", "", "A"), describe('P', ""), execute("", 0)),
		extended("1 t() T(s:25) 2 D(B) s D(C) C(FETCH 1) Z(T)", parse("", "FETCH 2 c"), describe('S', ""), bind("", ""), execute("", 1), execute("", 0)),
		extended("T(s:25) D(D) s Z(T)", describe('P', "c"), execute("c", 1)),
	},
	"binary": {
		simple("DECLARE c BINARY CURSOR FOR SELECT 258::int2 AS n; FETCH c", `C(DECLARE CURSOR) T(n:21b) D(\x01\x02) C(FETCH 1) Z(I)`),
	},
}

var prepareScripts = scripts{
	"PREPARE and EXECUTE": {
		simple("PREPARE q (date, bigint) AS SELECT $1 AS d, $2 AS n, upper($3) AS s", "C(PREPARE) Z(I)"),
		simple("EXECUTE q ('2025-03-03', 1.6 + 1, 'a' || 'b')", "T(d:1082,n:20,s:25) D(2025-03-03,3,AB) C(SELECT 1) Z(I)"),
		simple("EXECUTE q (NULL, NULL, 7)", "T(d:1082,n:20,s:25) D(NULL,NULL,7) C(SELECT 1) Z(I)"),
		simple("EXECUTE q (1)", "E(42601) Z(I)"),
		simple("EXECUTE q (NULL, '1'::text, NULL)", "E(42804) Z(I)"),
		simple("PREPARE q AS SELECT 1", "E(42P05) Z(I)"),
		extended("t(1082,20,25) T(d:1082,n:20,s:25) Z(I)", describe('S', "q")),
		simple("DEALLOCATE q; EXECUTE q", "C(DEALLOCATE) E(26000) Z(I)"),
		simple("DEALLOCATE q", "E(26000) Z(I)"),
		simple("PREPARE q (nothing) AS SELECT 1", "E(42704) Z(I)"),
	},
	"SQL reaches the protocol's statements": {
		extended("1 1 Z(I)", parse("a", one), parse("b", one)),
		simple("EXECUTE a; DEALLOCATE a; DEALLOCATE ALL", "T(n:23) D(1) C(SELECT 1) C(DEALLOCATE) C(DEALLOCATE ALL) Z(I)"),
		extended("E(26000) Z(I)", bind("", "b")),
	},
	"DISCARD": {
		simple("PREPARE q AS SELECT 1; SET application_name = x; DECLARE c CURSOR WITH HOLD FOR SELECT 1",
			"C(PREPARE) C(SET) C(DECLARE CURSOR) S(application_name=x) Z(I)"),
		simple("DISCARD PLANS; DISCARD TEMP; UNLISTEN *; DISCARD ALL", "C(DISCARD PLANS) C(DISCARD TEMP) C(UNLISTEN) E(25001) Z(I)"),
		simple("DISCARD ALL", "C(DISCARD ALL) S(application_name=) Z(I)"),
		simple("EXECUTE q", "E(26000) Z(I)"),
		simple("FETCH c", "E(34000) Z(I)"),
	},
}
