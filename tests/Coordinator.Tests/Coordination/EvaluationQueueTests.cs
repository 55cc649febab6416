namespace IABC.Distributed.Coordinator.Tests;

public class EvaluationQueueTests : ProgramRig
{
    private readonly EvaluationQueue _queue;

    public EvaluationQueueTests() => _queue = new(Request.Job, Nodes);

    [Fact]
    public void The_oldest_go_first_and_each_to_the_node_with_the_most_room()
    {
        (Node small, Node large) = (Join("small"), Join("large", threads: 3));
        Enqueue(1, 2, 3, 4, 5, 6);
        HandOut();
        Assert.Equal([1], PointsOf(small));
        Assert.Equal([2, 3, 4], PointsOf(large));
        _queue.Close(_queue.Assignments.First(held => held.Node == large).Evaluation);
        HandOut();
        Assert.Empty(PointsOf(small));
        Assert.Equal([5], PointsOf(large));
    }

    [Fact]
    public void One_that_comes_back_keeps_its_place_in_the_order()
    {
        Node node = Join("a");
        Evaluation first = Enqueue(1, 2)[0];
        HandOut();
        Assert.False(_queue.Enqueue(first));
        _queue.Release(first.Assignments[0]);
        Assert.True(_queue.Enqueue(first));
        HandOut();
        Assert.Equal([1, 1], PointsOf(node));
    }

    [Fact]
    public void One_that_no_node_may_take_holds_up_no_other()
    {
        Node node = Join("a");
        Evaluation barred = Enqueue(1, 2)[0];
        _queue.HandOut((evaluation, _) => evaluation != barred);
        Assert.Equal([2], PointsOf(node));
        Assert.Equal([barred], _queue.Waiting);
    }

    [Fact]
    public void A_second_request_for_what_is_open_joins_the_first()
    {
        Evaluation first = Enqueue(1)[0];
        Assert.Null(_queue.Add(new(At(1), TestActor)));
        Assert.Equal(2, first.Requests.Count);
        _queue.Close(first);
        Assert.False(_queue.Enqueue(first));
        Assert.NotNull(_queue.Add(new(At(1), TestActor)));
    }

    [Fact]
    public void A_node_that_has_kept_an_evaluation_is_given_that_one_even_if_another_has_it()
    {
        Node other = Join("other");
        Enqueue(1, 2, 3);
        HandOut();
        Node back = Join("back", 1, At(1).Key, At(3).Key);
        HandOut();
        Assert.Equal([1], PointsOf(other));
        Assert.Equal([1, 3], PointsOf(back));
        Assert.All(_queue.Assignments, held => Assert.Equal(held.Node == back, held.IsHandedIn));
    }

    [Fact]
    public void A_check_goes_to_a_node_that_is_full_and_closing_releases_it()
    {
        Node node = Join("a");
        Enqueue(1);
        HandOut();
        Evaluation check = _queue.Check(node, 0, [7]);
        Assert.Equal([1, 7], PointsOf(node));
        Assert.Equal(_queue.LastTicket, _queue.LastTicketOf(node, check.Problem));
        _queue.Close(check);
        Assert.Equal([new Release(_queue.LastTicket)], SentTo<Release>(node));
        Assert.Single(node.Held);
    }

    private Evaluation[] Enqueue(params double[] points)
    {
        Evaluation[] added = [.. points.Select(x => _queue.Add(new(At(x), TestActor)))];
        Assert.All(added, evaluation => Assert.True(_queue.Enqueue(evaluation)));
        return added;
    }

    private void HandOut() => _queue.HandOut((_, _) => true);

    private double[] PointsOf(Node node) => [.. SentTo<Evaluate>(node).Select(sent => sent.Batch.Points[0][0])];
}
