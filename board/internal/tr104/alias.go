package tr104

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const aliasKey = "management.aliases"

var aliasName = regexp.MustCompile(`^[A-Za-z][\w-]*$`)

// alias is the operator's own name for a row (TR-106 3.8.4).
func alias() parameter {
	return setting("Alias", aliasKey, text(64)).reads(func(r row) string {
		for _, item := range r.Config.Management.Aliases {
			if name, ours := strings.CutPrefix(item, r.aliasPrefix()); ours {
				return name
			}
		}
		return r.ownAlias()
	}).writes(writeAlias)
}

func (r row) aliasPrefix() string { return strings.TrimSuffix(r.path, ".") + "=" }

func (r row) ownAlias() string { return fmt.Sprint("cpe-", r.number) }

func writeAlias(c *change, r row, name string) error {
	items := slices.DeleteFunc(c.items(aliasKey), func(item string) bool { return strings.HasPrefix(item, r.aliasPrefix()) })
	switch {
	case name == r.ownAlias():
	case !aliasName.MatchString(name) || strings.HasPrefix(name, "cpe-"):
		return errors.New(`an alias is a letter and then letters, digits, "-" or "_", and only the box's own begin with "cpe-"`)
	default:
		items = append(items, r.aliasPrefix()+name)
	}
	c.amend(aliasKey, strings.Join(items, ","))

	table := regexp.MustCompile("^" + regexp.QuoteMeta(strings.TrimRight(r.aliasPrefix(), "0123456789=")) + `\d+=` + name + "$")
	c.finally(func() error {
		if len(slices.DeleteFunc(c.items(aliasKey), func(item string) bool { return !table.MatchString(item) })) > 1 {
			return fmt.Errorf("another row of the table has the alias %q", name)
		}
		return nil
	})
	return nil
}

// items returns a list as the file would now have it.
func (c *change) items(key string) []string {
	text, _ := c.Given(key)
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
}
