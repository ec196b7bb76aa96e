package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
)

// A fault replaces some of a file's text.
type fault struct {
	pkg      string
	at       token.Position
	was, now string
}

func (f fault) String() string {
	was, _, _ := strings.Cut(f.was, "\n")
	if f.now == "" {
		return fmt.Sprintf("%v: %s is left out", f.at, was)
	}
	return fmt.Sprintf("%v: %s becomes %s", f.at, was, f.now)
}

func (f fault) in(source []byte) []byte {
	return slices.Concat(source[:f.at.Offset], []byte(f.now), source[f.at.Offset+len(f.was):])
}

var opposites = map[string]string{
	"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">",
	"&&": "||", "||": "&&", "+": "-", "-": "+", "true": "false", "false": "true",
}

// faultsOf lists every slip of four kinds: an operator or truth turned round, a
// number that is wrong, a call left out, and an assignment left out.
func faultsOf(path string, source []byte) ([]fault, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	var faults []fault
	replace := func(at token.Pos, was, now string) {
		faults = append(faults, fault{at: files.Position(at), was: was, now: now})
	}
	turn := func(at token.Pos, word string) {
		if opposite, found := opposites[word]; found {
			replace(at, word, opposite)
		}
	}
	omit := func(n ast.Node) {
		replace(n.Pos(), string(source[files.Position(n.Pos()).Offset:files.Position(n.End()).Offset]), "")
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.BinaryExpr:
			turn(n.OpPos, n.Op.String())
		case *ast.Ident:
			turn(n.Pos(), n.Name)
		case *ast.BasicLit:
			if n.Kind == token.INT {
				replace(n.Pos(), n.Value, "("+n.Value+"*2+1)")
			}
		case *ast.ExprStmt, *ast.IncDecStmt:
			omit(n)
		case *ast.AssignStmt:
			if n.Tok != token.DEFINE {
				omit(n)
			}
		}
		return true
	})
	return faults, nil
}
