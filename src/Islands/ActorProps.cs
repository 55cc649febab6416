using Akka.Actor;

namespace IABC.Distributed.Islands;

/// <summary>
/// Props from a plain function. <c>Props.Create</c> would compile an expression tree for each of a campaign's runs.
/// </summary>
internal static class ActorProps
{
    public static Props Of<T>(Func<T> create)
        where T : ActorBase => Props.CreateBy(new Producer<T>(create));

    private sealed class Producer<T>(Func<T> create) : IIndirectActorProducer
        where T : ActorBase
    {
        public Type ActorType => typeof(T);

        public ActorBase Produce() => create();

        public void Release(ActorBase actor) { }
    }
}
