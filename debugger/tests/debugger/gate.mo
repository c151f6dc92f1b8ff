// Takes input only from time 5 to 10, 15 to 20 and so on, and breaks down at 100.
class Gate
  extends AtomicDEVS;
  input DevsPort in;
  Boolean open;
  Real left = 5;
  Integer total;
  function timeAdvance output Real t; algorithm t := left; end timeAdvance;
  function intTransition
  algorithm
    assert(time < 100, "worn out");
    open := not open;
    left := 5;
  end intTransition;
  function extTransition
  algorithm
    total := total + peek(in);
    left := left - elapsed;
    assert(open, "closed");
    assert(total <= 5, "full");
  end extTransition;
end Gate;
