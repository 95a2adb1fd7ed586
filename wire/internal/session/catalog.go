package session

import (
	"slices"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/users"
	"ridewire/wire/internal/reply"
	"ridewire/wire/internal/temporary"
)

// ownCatalog is the session's catalog, with what it was made from.
type ownCatalog struct {
	*catalog.Catalog
	store     *catalog.Catalog
	temporary *temporary.State
	users     *users.List
}

// refreshCatalog takes up a new snapshot, a change to the temporary tables or an edit of the users file.
func (s *Session) refreshCatalog() {
	next := ownCatalog{s.catalog.Catalog, s.tx.catalog, s.temporary.State(), s.Users.Current()}
	if next == s.catalog {
		return
	}
	next.Catalog = next.store
	if next.temporary != nil || next.users != nil {
		own := catalog.Session{Temporary: next.temporary.Tables()}
		if next.users != nil {
			// A user who has been removed keeps the last list, and so gains nothing.
			if only, listed := next.users.Only(s.User); listed {
				s.Only = only
			}
			own.Only, own.OnlyOf = s.Only, next.users.OnlyOfRole
		}
		next.Catalog = next.store.For(own)
	}
	s.catalog = next
}

// revalidate prepares a statement again if the catalog has changed since.
func (s *Session) revalidate(st *statement) error {
	if st.query == nil || st.catalogVersion == s.catalog.Version() {
		return nil
	}
	fresh, err := s.prepare(&st.Statement, st.params)
	if err != nil {
		return err
	}
	if st.isQuery() && !slices.EqualFunc(st.columns, fresh.columns, func(a, b reply.Column) bool {
		return a.Name == b.Name && a.Type.OID == b.Type.OID && a.Modifier == b.Modifier
	}) {
		return resultTypeChanged()
	}
	*st = *fresh
	return nil
}

// resultTypeChanged names PostgreSQL's routine, by which drivers know to prepare the statement anew.
func resultTypeChanged() error {
	return &sqlerr.Error{Code: sqlerr.FeatureNotSupported, Message: "cached plan must not change result type", Routine: "RevalidateCachedQuery"}
}
