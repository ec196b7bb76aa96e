package discovery

import (
	"cmp"
	"math/rand/v2"
	"net"
	"slices"
)

// order sorts by priority, then draws by weight (RFC 2782). The same chance
// gives the same order, in whatever order the records came.
func order(records []net.SRV, random *rand.Rand) {
	slices.SortStableFunc(records, func(a, b net.SRV) int { return cmp.Or(cmp.Compare(a.Target, b.Target), cmp.Compare(a.Port, b.Port)) })
	random.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
	slices.SortStableFunc(records, func(a, b net.SRV) int { return cmp.Compare(a.Priority, b.Priority) })
	for rest := records; len(rest) > 1; rest = rest[1:] {
		total := 0
		for i := 0; i < len(rest) && rest[i].Priority == rest[0].Priority; i++ {
			total += int(rest[i].Weight)
		}
		if total == 0 {
			continue
		}
		i := 0
		for draw := random.IntN(total); draw >= int(rest[i].Weight); i++ {
			draw -= int(rest[i].Weight)
		}
		rest[0], rest[i] = rest[i], rest[0]
	}
}
