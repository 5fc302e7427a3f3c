package zigzag

import (
	"math"
	"slices"
)

// event is a time that is not negative, above an index. Events order as integers.
type event uint64

func (e event) when() float32 { return math.Float32frombits(uint32(e >> 32)) }

func (e event) what() int { return int(uint32(e)) }

// events is a list that is filled and sorted again and again without allocating.
type events struct{ list, spare []event }

func (q *events) reset() { q.list = q.list[:0] }

func (q *events) add(when float32, what int) {
	const sign = 1 << 31 // of −0
	q.list = append(q.list, event(math.Float32bits(when)&^sign)<<32|event(what))
}

// sorted orders the events by time, a byte at a time unless they are few.
func (q *events) sorted() []event {
	const few = 64
	if len(q.list) <= few {
		slices.Sort(q.list)
		return q.list
	}
	q.spare = slices.Grow(q.spare[:0], len(q.list))[:len(q.list)]
	for shift := 32; shift < 64; shift += 8 {
		var starts [256]int32
		for _, e := range q.list {
			starts[uint8(e>>shift)]++
		}
		total := int32(0)
		for digit, count := range &starts {
			starts[digit], total = total, total+count
		}
		for _, e := range q.list {
			q.spare[starts[uint8(e>>shift)]] = e
			starts[uint8(e>>shift)]++
		}
		q.list, q.spare = q.spare, q.list
	}
	return q.list
}
