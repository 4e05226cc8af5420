// Each file has a callable named `target`, which `caller` uses once in code, and also names in a comment and a string.
export const SAMPLES = {
  'a.go': [
    `package a

const (
	A, B = 1, 2
)

type Stack[T any] struct {
	items []T
}

// target pops.
func (s *Stack[T]) target(
	n int,
) error {
	var local = 1
	return nil
}

func caller() { s.target("target") }
`,
    `4-4 A, B = 1, 2
7-9 type Stack[T any] struct
12-17 func (s *Stack[T]) target(n int) error
19-19 func caller()`,
  ],
  'a.py': [
    `LIMIT = 3
class Stack(Base):
    size = 0
    @cached
    async def target(self):  # target
        local = 1
    # trailing
def caller():
    """target"""
    return f"{s.target()}"
`,
    `1-1 LIMIT = 3
2-6 class Stack(Base):
  5-6 async def target(self):
8-10 def caller():`,
  ],
  'a.ts': [
    `export interface Shape { size: number; area(): number }
export class Stack {
  @log()
  target(n: number): void {}
  onClick = () => {}
}
export const caller = (s: Stack) => {
  const local = 'target' // target
  return \`\${s.target(1)}\`
}
`,
    `1-1 export interface Shape
  1-1 area(): number
2-6 export class Stack
  3-4 target(n: number): void
  5-5 onClick = () =>
7-10 export const caller = (s: Stack) =>`,
  ],
  'a.tsx': [
    `function target() {}
export default function caller() {
  return <p title="target">target
    {target()}</p>
}
`,
    `1-1 function target()
2-5 export default function caller()`,
  ],
  'a.js': [
    `Stack.prototype.target = function (n) {}
module.exports = {
  caller() { return s.target(/target/) },
}
`,
    `1-1 Stack.prototype.target = function (n)
3-3 caller()`,
  ],
  'A.java': [
    `class Stack {
  private int size;
  @Override
  public void target(int n) {}
  void caller() {
    log("target"); /* target */
    this.target(1);
  }
}
`,
    `1-9 class Stack
  3-4 public void target(int n)
  5-8 void caller()`,
  ],
  'A.cs': [
    `namespace App {
  class Stack {
    public int Size { get; set; }
    [Pure]
    void target(int n) {}
    void caller() => target(@"target");
  }
}
`,
    `1-8 namespace App
  2-7 class Stack
    3-3 public int Size
    4-5 void target(int n)
    6-6 void caller()`,
  ],
  'a.c': [
    `#define LIMIT 3
typedef struct { int size; } Stack;
static char *
target(int n)
{
#ifdef X
  int local;
#endif
}
void caller(void) { target("target"); }
`,
    `1-1 #define LIMIT 3
2-2 typedef struct { int size; } Stack
3-9 static char * target(int n)
10-10 void caller(void)`,
  ],
  'a.cpp': [
    `namespace app {
template <class T> class Stack {
  ~Stack();
};
template <class T> T &Stack<T>::target(int n) {}
void caller() { s->target(R"(target)"); }
}
`,
    `1-7 namespace app
  2-4 class Stack
    3-3 ~Stack()
  5-5 T &Stack<T>::target(int n)
  6-6 void caller()`,
  ],
  'a.rs': [
    `pub struct Stack<T> { size: T }
impl<T> Pop for Stack<T> {
    /// target
    fn target(&self) {}
}
fn caller() { println!("target {}", s.target()); }
`,
    `1-1 pub struct Stack<T>
2-5 impl<T> Pop for Stack<T>
  4-4 fn target(&self)
6-6 fn caller()`,
  ],
  'a.rb': [
    `class App::Stack < Base
  attr_reader :size
  def self.target(n)
    'target' # target
  end
end
def caller
  "#{Stack.target(1)}"
end
`,
    `1-6 class App::Stack < Base
  3-5 def self.target(n)
7-9 def caller`,
  ],
  'a.php': [
    `<p>target</p><?php
class Stack {
  const LIMIT = 3;
  public function target(int $n): void {}
}
function caller() { $s->target('target'); }
`,
    `2-5 class Stack
  3-3 const LIMIT = 3
  4-4 public function target(int $n): void
6-6 function caller()`,
  ],
  run: [
    `#!/usr/bin/env bash
LIMIT=3
target() { echo "target"; } # target
function caller {
  target 1
}
`,
    `2-2 LIMIT=3
3-3 target()
4-6 function caller`,
  ],
}
