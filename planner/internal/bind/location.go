package bind

import pg "github.com/pganalyze/pg_query_go/v5"

// locate returns where an expression starts in the text.
func locate(node *pg.Node) int32 {
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		return n.ColumnRef.Location
	case *pg.Node_AConst:
		return n.AConst.Location
	case *pg.Node_ParamRef:
		return n.ParamRef.Location
	case *pg.Node_AExpr:
		return leftmost(n.AExpr.Location, n.AExpr.Lexpr)
	case *pg.Node_BoolExpr:
		return leftmost(n.BoolExpr.Location, n.BoolExpr.Args...)
	case *pg.Node_FuncCall:
		return leftmost(n.FuncCall.Location, n.FuncCall.Args...)
	case *pg.Node_TypeCast:
		if literal := n.TypeCast.Arg.GetAConst(); literal.GetSval() != nil || literal.GetIsnull() {
			return literal.Location
		}
		return leftmost(n.TypeCast.Location, n.TypeCast.Arg)
	case *pg.Node_CollateClause:
		return locate(n.CollateClause.Arg)
	case *pg.Node_NullTest:
		return locate(n.NullTest.Arg)
	case *pg.Node_BooleanTest:
		return locate(n.BooleanTest.Arg)
	case *pg.Node_SubLink:
		return leftmost(n.SubLink.Location, n.SubLink.Testexpr)
	case *pg.Node_AIndirection:
		return locate(n.AIndirection.Arg)
	case *pg.Node_SortBy:
		return locate(n.SortBy.Node)
	case *pg.Node_List:
		return leftmost(nowhere, n.List.Items...)
	case nil:
		return nowhere
	}
	// Every other kind starts with its own keyword.
	wrapper := node.ProtoReflect()
	inner := wrapper.Get(wrapper.WhichOneof(wrapper.Descriptor().Oneofs().Get(0))).Message().Interface()
	if located, ok := inner.(interface{ GetLocation() int32 }); ok {
		return located.GetLocation()
	}
	return nowhere
}

func leftmost(location int32, nodes ...*pg.Node) int32 {
	for _, node := range nodes {
		if other := locate(node); other >= 0 && (location < 0 || other < location) {
			location = other
		}
	}
	return location
}
